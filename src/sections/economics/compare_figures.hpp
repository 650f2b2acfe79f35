#pragma once

#include "economics/compare.hpp"
#include "report/document.hpp"

/// The parts of `compare_section`.
namespace episteer::sections {

/// "Infections averted", or whatever else the effect is. `index` is of the named effects.
std::string effect_label(const economics::Comparison& comparison, std::size_t index = 0);
/// "infection averted", to follow "each".
std::string unit_of_effect(const economics::Comparison& comparison);
/// "cases" or "of peak(H)", to follow "averts 100".
std::string counted_effect(const economics::Comparison& comparison, std::size_t index = 0);

/// The cost-effectiveness plane, and a closer view if strategies crowd together on it.
std::vector<report::Figure> plane_figures(const economics::Comparison& comparison);
/// Bars of each effect and of the cost, with their ranges over any samples.
std::vector<report::Figure> bar_figures(const economics::Comparison& comparison);

/// The epidemic under all strategies together, then each one's controls and curves against `none`.
std::vector<report::Figure> course_figures(const economics::Comparison& comparison);
/// A strategy keeps its colour from figure to figure.
int colour_of(const economics::Comparison& comparison, const std::string& strategy);

/// How sure the choice is, and what it would be worth to be sure.
void add_acceptability(report::Section& section, const economics::Comparison& comparison);

}  // namespace episteer::sections
