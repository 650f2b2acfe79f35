#pragma once

#include "analysis/system.hpp"

namespace episteer::analysis {

/// A weighted sum of the compartments that never changes.
struct ConservedQuantity {
  std::size_t pivot;  ///< Its weight is 1 here, and that of every other total is 0.
  Vector weights;
};

/// The totals that hold at the model's values, and still hold when the `varied` nodes change.
/// They span the left null space that the rates and their Jacobian share at generic states. The
/// system's shares count too, unless the varied nodes move their level.
std::vector<ConservedQuantity> conserved_quantities(Graph& graph, const System& system,
                                                    const Nodes& varied = {});

Node weighted_sum(Graph& graph, const ConservedQuantity& total, const Nodes& nodes);
/// The value that the total keeps.
Node level_of(Graph& graph, const ConservedQuantity& total, const System& system);

}  // namespace episteer::analysis
