#pragma once

#include "analysis/analyze.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// R0, equilibria, bifurcations and stability, in the order of a paper.
report::Section analysis_section(const model::Model& model, const analysis::Analysis& analysis);

}  // namespace episteer::sections
