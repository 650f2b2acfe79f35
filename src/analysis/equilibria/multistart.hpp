#pragma once

#include "analysis/equilibria/newton.hpp"

namespace episteer::analysis {

/// A seeded search for isolated equilibria, from states that spread over many orders of magnitude.
struct Multistart {
  Signs signs = Signs::non_negative;
  std::vector<Indices> strains;  ///< If several, each is also tried alone.
  std::vector<Vector> hosts;  ///< Equilibria without infection, into each of which it is brought.

  /// The number of random starts; fewer for a large system.
  [[nodiscard]] static std::size_t starts(const System& system);
  /// Adds to `known` those that it lacks.
  void extend(std::vector<Vector>& known, EquilibriumEquations& equations) const;
};

/// Adds an equilibrium unless it is known, or lies on a line of them.
void add_if_isolated(std::vector<Vector>& known, EquilibriumEquations& equations,
                     const Vector& state);
bool same_state(const System& system, const Vector& a, const Vector& b);
bool is_endemic(const System& system, const Vector& state);

}  // namespace episteer::analysis
