#pragma once

#include "analysis/analyze.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// The equilibria with their eigenvalues and Routh-Hurwitz conditions.
void add_equilibria(report::Section& section, const model::Model& model,
                    const analysis::Analysis& analysis);
void add_bifurcation(report::Section& section, const analysis::Analysis& analysis);

}  // namespace episteer::sections
