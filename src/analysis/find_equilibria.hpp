#pragma once

#include "analysis/bifurcation/bifurcation.hpp"

namespace episteer::analysis {

struct DiseaseFree : Equilibrium {
  /// A small outbreak dies out, and nothing else grows. On a line of equilibria, or away from
  /// one, this is all that stability can mean.
  bool stable;
  bool is_equilibrium;  ///< If not, the eigenvalues are those of F - V.
  bool is_isolated;
  bool attracts = true;    ///< False if the population leaves it even without infection.
  bool is_decided = true;  ///< Under forcing, `stable` needs the seasonal R0.
};

/// The states at which a model can rest, counters left out.
struct Equilibria {
  std::optional<DiseaseFree> disease_free;  ///< The one that R0 refers to.
  std::vector<Equilibrium> endemic;         ///< Least infected first.
  std::vector<Equilibrium> others;          ///< Without infection; all, for a plain ODE system.
  std::vector<std::string> totals;          ///< Conserved sums, such as "S + I + R = 1000".
  bool searched = false;
  std::string method;  ///< How they were sought, or why they were not.
};

/// Beyond this many compartments, only the disease-free state is found.
constexpr std::size_t most_searched_compartments = 200;

struct EquilibriaRequest {
  const R0Evaluator* evaluator = nullptr;  ///< With no free nodes; null if the model has no R0.
  const Bifurcation* followed = nullptr;
  Multistart multistart;
  std::vector<Bound> bounds;  ///< States beyond one of these are left out, if it is invariant.
};

/// The equilibria without infection at which someone is alive, if there can be several.
std::vector<Vector> possible_hosts(const Model& model, const System& system);

Equilibria find_equilibria(const Model& model, const System& system,
                           const EquilibriaRequest& request);

}  // namespace episteer::analysis
