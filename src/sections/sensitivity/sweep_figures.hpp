#pragma once

#include "report/document.hpp"
#include "sensitivity/sweep.hpp"

namespace episteer::sections {

/// Lines, contours with a surface, or families of curves, as suits the sweep. There is at least
/// one.
std::vector<report::Figure> sweep_figures(const sensitivity::Sweep& sweep);

/// The name of its table, and the stem of its figures' names.
std::string sweep_file(const sensitivity::Sweep& sweep);

/// "beta = 0.3".
std::string setting(const sensitivity::SweepAxis& axis, std::size_t index);

}  // namespace episteer::sections
