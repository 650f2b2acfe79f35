#pragma once

#include "analysis/equilibria/equilibrium_equations.hpp"

namespace episteer::analysis {

/// The equations with no one infected. The infected compartments keep their places, and only decay,
/// so that a rate such as S I / N is defined even where its population is extinct.
EquilibriumEquations equations_without_infection(Graph& graph, const System& system,
                                                 const std::vector<ConservedQuantity>& totals);

/// The isolated non-negative equilibria of those equations. Each set of compartments that can be
/// the only ones occupied, such as prey without its predator, has a search of its own.
std::vector<Vector> equilibria_without_infection(EquilibriumEquations& equations);

}  // namespace episteer::analysis
