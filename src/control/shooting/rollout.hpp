#pragma once

#include <optional>

#include "control/shooting/transcription.hpp"

namespace episteer::control {

/// Chooses a stage's controls, given what the stage is handed.
using Policy = std::function<void(std::size_t stage, std::span<const double> stage_state,
                                  std::span<double> controls)>;

/// Plays back a table of values, which must outlive it.
Policy open_loop(const Matrix& controls);

/// The course under a policy, on the steps of an earlier course. Only a step whose error passes the
/// tolerance is split, so J is a smooth function of the controls nearly everywhere. Nothing if the
/// model cannot be integrated.
std::optional<DiscreteTrajectory> roll_out(const Transcription& nlp, Functions& functions,
                                           const Policy& policy, const DiscreteTrajectory& earlier,
                                           double tolerance);

/// A first course, by the explicit method or, if that is slower, by the stiff one.
std::optional<DiscreteTrajectory> first_trajectory(const Transcription& nlp, Functions& functions,
                                                   const Matrix& controls, double tolerance);

}  // namespace episteer::control
