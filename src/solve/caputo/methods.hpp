#pragma once

#include <functional>

#include "solve/caputo/system.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve::caputo {

/// Takes the Stepper's implicit steps under error control. `stops` are the times of jumps,
/// ascending, and then the end.
Trajectory integrate_adaptively(System& system, std::span<const double> stops,
                                const RunOptions& options);

/// The predictor-corrector of Diethelm, Ford and Freed (2002) for y = y(0) + I^α f, where I^α is
/// the fractional integral. It predicts with f constant on each of `steps` equal steps, and
/// corrects once with f linear on each. It is explicit, and its cost is quadratic. The result has a
/// row for each time and a column for each state.
Matrix adams_grid(System& system, double end, std::size_t steps);

/// Halves the step of `adams_grid` until two runs agree. `stops` are as for the adaptive solver.
Trajectory integrate_by_adams(System& system, std::span<const double> stops,
                              const RunOptions& options);

using Solve = std::function<Trajectory(std::span<const double> parameters)>;

/// The solution, followed by its central differences in each parameter.
Trajectory with_differences(const Solve& solve, std::span<const double> parameters);

}  // namespace episteer::solve::caputo
