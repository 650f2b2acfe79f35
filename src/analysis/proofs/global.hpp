#pragma once

#include "analysis/find_equilibria.hpp"
#include "analysis/proofs/region.hpp"

namespace episteer::analysis {

/// Whether the disease dies out from every state of the invariant region, by the conditions of
/// Castillo-Chavez, Feng and Huang (2002) and the Lyapunov function of Shuai and van den Driessche
/// (2013). Witnesses are states of the live system.
struct GlobalStability {
  Claim overall;
  Claim without_infection;  ///< H1: with no infection, every solution tends to the state.
  Claim below_linear;       ///< H2: the infected never grow faster than (F - V) x.
  Claim lyapunov;           ///< Q never rises.
  Vector weights;  ///< Q weighs the infected by the left eigenvector of V⁻¹F, times V⁻¹.
};

GlobalStability global_stability(const Model& model, const R0Evaluator& evaluator,
                                 const Equilibria& equilibria, const Region& region);

}  // namespace episteer::analysis
