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
  /// For each value of each control, stage by stage, and then for each parameter.
  std::vector<QuadraticTerm> controls;
  std::vector<QuadraticTerm> point_terms;
};

/// Newton's step in all the controls at once, as the feedback law δu_k = d_k + K_k δx_k.
struct NewtonStep {
  std::vector<Matrix> gains;  ///< K_k.
  Matrix feedforward;         ///< d_k, with a row for each stage.
  Vector parameters;          ///< δp, which is the change in x_0.
  double decrement = 0;  ///< -∇φ · δu. "Decrement" always means this square of the usual one.

  /// The changes that the expansion predicts for a full step.
  Matrix controls;
  Vector point_terms;
};

/// Solves Newton's equations by Riccati's recursion, in time proportional to the number of stages
/// (Dunn and Bertsekas 1989). With the cost to go V_k(δx) = p_kᵀ δx + δxᵀ P_k δx / 2, from the last
/// stage back:
///
///   Q = W_k + F_kᵀ P_{k+1} F_k + the terms' curvatures,   q = F_kᵀ p_{k+1} + the terms' slopes,
///   d_k = -Q_uu⁻¹ q_u,   K_k = -Q_uu⁻¹ Q_ux,   p_k = q_x + Q_xu d_k,   P_k = Q_xx + Q_xu K_k.
///
/// F and W are those of StageExpansion. Last, δp minimises V_0. Returns nothing if some Q_uu, or
/// the parameters' block of P_0, is not positive definite.
std::optional<NewtonStep> newton_step(const Transcription& nlp,
                                      std::span<const StageExpansion> stages,
                                      const MeritTerms& terms);

}  // namespace episteer::control
