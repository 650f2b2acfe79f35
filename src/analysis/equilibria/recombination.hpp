#pragma once

#include "analysis/equilibria/newton.hpp"

namespace episteer::analysis {

/// The compartments of each group; without groups, the sets that all act on one another.
std::vector<Indices> parts_of(const Model& model, EquilibriumEquations& equations);

/// Parts that hardly act on each other can rest in every combination of their own equilibria, of
/// which random starts find only some. So Newton's method starts from each `known` state with one
/// part taken from another, and what it finds is added and used in turn. Returns false if that
/// was cut short while it was finding more.
bool add_recombinations(std::vector<Vector>& known, EquilibriumEquations& equations,
                        const std::vector<Indices>& parts, Signs signs);

}  // namespace episteer::analysis
