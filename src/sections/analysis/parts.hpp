#pragma once

#include "analysis/analyze.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// R0 and how it comes about, what moves it, and how it changes in time.
void add_r0(report::Section& section, const model::Model& model,
            const analysis::Analysis& analysis);

/// The equilibria with their eigenvalues and Routh-Hurwitz conditions.
void add_equilibria(report::Section& section, const model::Model& model,
                    const analysis::Analysis& analysis);
void add_bifurcation(report::Section& section, const model::Model& model,
                     const analysis::Analysis& analysis);

report::Figure elasticity_figure(const std::vector<analysis::NamedValue>& largest_first);
/// R(t), with R0 if that changes too.
report::Figure reproduction_figure(const model::Model& model, const analysis::Analysis& analysis);
/// The analysis must have a diagram.
report::Figure bifurcation_figure(const model::Model& model, const analysis::Analysis& analysis);

std::string event_name(analysis::Branch::Event event);

}  // namespace episteer::sections
