#pragma once

#include "control/caputo/scheme.hpp"

/// From the stages of a scheme to a matrix with a row for each of the given times.
namespace episteer::control::caputo {

Matrix sample_states(const Scheme& scheme, const StagePath& states, Vector initial,
                     std::span<const double> times);

/// Costates have a pole wherever the path touches a limit. If `averaged`, each value is therefore
/// the mean over the stages that lie nearest to its time.
Matrix sample_costates(const Scheme& scheme, const StagePath& costates,
                       std::span<const double> times, bool averaged);

/// Adds each stage's multipliers to the nearest time.
Matrix gather_multipliers(const Scheme& scheme, const Matrix& multipliers,
                          std::span<const double> times);

}  // namespace episteer::control::caputo
