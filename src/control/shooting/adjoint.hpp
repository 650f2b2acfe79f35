#pragma once

#include "control/shooting/transcription.hpp"

namespace episteer::control {

/// The exact first derivatives of L = J + Σ z_i g_i, as it was integrated.
struct Adjoint {
  Matrix costates;             ///< λ = ∂L/∂state, at each sample.
  Matrix rate_adjoints;        ///< w = ∂L/∂rates, at each node of each step.
  Matrix gradient;             ///< ∂L/∂u, for each value of each control.
  Matrix gradient_magnitudes;  ///< The same sums, with each term counted as positive.
  Matrix firing_costates;      ///< λ just after each firing.
};

/// The discrete adjoint of the Runge-Kutta method (Hager 2000). A step of length h from y has the
/// nodes Y_i = y + h Σ_j a_ij f(Y_j), and ends at the last. Backwards, with Ȳ_last starting at λ,
///
///   w_j = h Σ_i a_ij Ȳ_i,   Ȳ_j += (∂f/∂y)ᵀ w_j,   ∂L/∂u += (∂f/∂u)ᵀ w_j,   then λ = Σ_j Ȳ_j.
///
/// `multipliers` has the z of each point term; that of the final cost is 1.
Adjoint solve_adjoint(Transcription& nlp, const DiscreteTrajectory& trajectory,
                      std::span<const double> multipliers);

/// Sets a solution's controls, J, states and costates, and gives its gradients their shape.
void record_path(const Transcription& nlp, const DiscreteTrajectory& trajectory,
                 const Adjoint& adjoint, MeshSolution& solution);

/// The multipliers of the terms at one time, with one for each output of Functions::point_terms.
Vector output_weights(const Transcription& nlp, Transcription::Indices point_terms,
                      std::span<const double> multipliers);

}  // namespace episteer::control
