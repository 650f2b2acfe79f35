#pragma once

#include "control/caputo/lagrangian.hpp"
#include "control/caputo/scheme.hpp"

namespace episteer::control::caputo {

/// One run of a scheme.
struct Run {
  Matrix controls;
  StagePath states;
  double objective = 0;
  double objective_scale = 0;
  Matrix point_terms;  ///< They have a row for each stage of each step.
};

/// Nothing if the steps cannot be taken, or J is not finite.
std::optional<Run> run_forward(Scheme& scheme, Lagrangian& lagrangian, Matrix controls);

struct Adjoint {
  StagePath costates;
  /// Like the controls: the integrals over each interval of Lagrangian::by_controls.
  Matrix gradient;
  Matrix gradient_scales;
};

/// The exact derivatives of J + Σ multipliers · excesses, by one pass back through the transposed
/// scheme. That pass is itself a discrete form of the right-sided fractional adjoint system.
/// `multipliers` has a row for each stage of each step, and a column for each constraint.
std::optional<Adjoint> run_backward(Scheme& scheme, Lagrangian& lagrangian, const Run& run,
                                    const Matrix& multipliers);

}  // namespace episteer::control::caputo
