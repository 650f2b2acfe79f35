#pragma once

#include "control/shooting/adjoint.hpp"

namespace episteer::control {

/// A stage to second order in its variables (x_k, u_k).
struct StageExpansion {
  Matrix transition;   ///< F_k, the Jacobian of x_{k+1}.
  Matrix point_terms;  ///< The gradient of each of its point terms.
  Matrix hessian;      ///< W_k, its block of the Lagrangian's Hessian; the lower triangle only.
};

/// Differentiates each stage's Runge-Kutta steps forwards. With T the Jacobian of a node's point by
/// (x_k, u_k), and w the adjoint of its rates f, W_k = Σ Tᵀ ∇²(w · f) T over the nodes, and
/// likewise over the point terms. It reuses the memory of `stages`.
void expand_stages(const Transcription& nlp, const DiscreteTrajectory& trajectory,
                   const Adjoint& adjoint, std::span<const double> multipliers,
                   std::vector<StageExpansion>& stages);

}  // namespace episteer::control
