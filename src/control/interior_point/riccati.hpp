#pragma once

#include <optional>

#include "control/interior_point/expansion.hpp"

namespace episteer::control {

/// The first and second derivatives of a term of the merit function, by its one argument.
struct QuadraticTerm {
  double slope = 0;
  double curvature = 0;
};

/// What the merit function adds to the running cost.
struct MeritTerms {
  std::vector<QuadraticTerm> controls;  ///< For each value of each control, stage by stage.
  std::vector<QuadraticTerm> point_terms;
};

/// Newton's step in all the controls at once, as a feedback law.
struct NewtonStep {
  /// For each stage, a row for each control: its gains on what the stage is handed.
  std::vector<Matrix> gains;
  Matrix feedforward;    ///< The change of each control if the stage is handed the same.
  double decrement = 0;  ///< The rate at which the merit function falls along the step.

  /// The changes that the expansion predicts for a full step.
  Matrix controls;
  Vector point_terms;
};

/// Solves the linear-quadratic problem by Riccati's recursion, in time proportional to the number
/// of stages (Dunn and Bertsekas 1989). Nothing if it is not convex in the controls.
std::optional<NewtonStep> newton_step(const Transcription& nlp,
                                      std::span<const StageExpansion> stages,
                                      const MeritTerms& terms);

}  // namespace episteer::control
