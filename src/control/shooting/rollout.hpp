#pragma once

#include <optional>

#include "control/shooting/transcription.hpp"

namespace episteer::control {

/// Chooses a stage's controls, u_k, given its state x_k.
using Policy = std::function<void(std::size_t stage, std::span<const double> stage_state,
                                  std::span<double> controls)>;

/// Plays back a table of values, which must outlive it.
Policy open_loop(const Matrix& controls);

/// Integrates the model under a policy, on the steps of a reference trajectory. Only a step whose
/// error passes the tolerance is split, so J is a smooth function of the controls nearly everywhere
/// (internal numerical differentiation, Bock 1981). Returns nothing if the integration fails.
/// The parameters are by default those of the reference.
std::optional<DiscreteTrajectory> roll_out(Transcription& nlp, const Policy& policy,
                                           const DiscreteTrajectory& reference, double tolerance,
                                           std::span<const double> parameters = {});

/// Chooses the first steps, and the method: the explicit one, unless the stiff one is quicker. The
/// parameters start just within their bounds.
std::optional<DiscreteTrajectory> first_trajectory(Transcription& nlp, const Matrix& controls,
                                                   double tolerance);

}  // namespace episteer::control
