#pragma once

#include "analysis/system.hpp"

namespace episteer::analysis {

/// Who moves where, as indices into a system. Shedding into the environment, or a bite that
/// infects a vector, moves no one out of the compartment that causes it.
struct Transfers {
  /// The sets of compartments between which people move: hosts and vectors are two.
  std::vector<Indices> populations;
  /// The uninfected compartments that infection draws from.
  std::vector<bool> is_susceptible;
};

/// Reads the flows; or, for equations, the terms that one loses and another gains.
Transfers find_transfers(const Model& model, Graph& graph, const System& system);

}  // namespace episteer::analysis
