#pragma once

#include "economics/compare.hpp"
#include "report/document.hpp"

namespace episteer::sections {

/// "Infections averted", or whatever else the effect is.
std::string effect_label(const economics::Comparison& comparison);

/// The cost-effectiveness plane, and a closer view if strategies crowd together on it.
std::vector<report::Figure> plane_figures(const economics::Comparison& comparison);

}  // namespace episteer::sections
