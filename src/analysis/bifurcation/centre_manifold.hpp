#pragma once

#include "analysis/r0/r0_evaluator.hpp"

namespace episteer::analysis {

/// The bifurcation at R0 = 1. On the centre manifold the number infected obeys
/// x' = (a/2) x² + b (p - p*) x (Castillo-Chavez and Song 2004).
struct CentreManifoldCoefficients {
  double a;
  double b;
  Vector state;      ///< The disease-free state there.
  Vector direction;  ///< In which the endemic branch leaves it; its infected parts add up to 1.
};

/// Whether the state solves the equations, and no state without infection next to it does.
bool is_equilibrium(EquilibriumEquations& equations, const Vector& point);
bool is_isolated_without_infection(EquilibriumEquations& equations, const Vector& point);

/// `evaluator` has `parameter` as its one free node and `equations` as its varied one; R0 is 1 at
/// `value`. Nothing if the disease-free state is not an isolated equilibrium.
std::optional<CentreManifoldCoefficients> centre_manifold(const R0Evaluator& evaluator,
                                                          EquilibriumEquations& equations,
                                                          Graph& graph, Node parameter,
                                                          double value);

}  // namespace episteer::analysis
