#pragma once

#include "fit/estimate/multistart.hpp"

namespace episteer::fit {

/// The best fit, however far off the guesses are. Where they are off by orders of magnitude, the
/// problem's unknowns get new scales, and the optimum is in their new coordinates. A single start
/// keeps to the guess. Throws a ComputeError if the model can be solved nowhere.
MultistartResult search(const Settings& settings, Problem& problem, const Options& options);

}  // namespace episteer::fit
