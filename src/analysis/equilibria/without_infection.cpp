#include "analysis/equilibria/without_infection.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/equilibria/multistart.hpp"
#include "base/random.hpp"
#include "expr/term.hpp"

namespace episteer::analysis {
namespace {

constexpr std::size_t most_supports = 64;
constexpr std::size_t most_starts_on_a_support = 24;

/// The compartments, with all those that they come to fill.
Indices filled_from(EquilibriumEquations& equations, Indices occupied) {
  const System& system = equations.system();
  const Vector generic = generic_state(system, 0);
  for (std::size_t known = system.size() + 1; known != occupied.size();) {
    known = occupied.size();
    const Vector state = spread(pick(generic, occupied), occupied, system.size());
    const Vector rates = equations.at(state).residual;
    occupied = system.uninfected;
    std::erase_if(occupied, [&](std::size_t i) {
      return state[i] == 0 && !(rates[i] > 0) && !equations.symbolic().is_pivot[i];
    });
  }
  return occupied;
}

/// The sets outside which everything stays empty: the largest, and then from the smallest up.
std::vector<Indices> invariant_supports(EquilibriumEquations& equations, std::size_t most) {
  const Indices& all = equations.system().uninfected;
  std::vector<Indices> supports{all};
  const auto add = [&](const Indices& occupied) {
    if (supports.size() >= most) return;
    Indices support = filled_from(equations, occupied);
    if (std::ranges::count(supports, support) == 0) supports.push_back(std::move(support));
  };
  add({});
  for (std::size_t k = 1; k < supports.size(); ++k) {
    for (const std::size_t i : all) {
      if (!std::ranges::binary_search(supports[k], i)) add(joined(supports[k], {i}));
    }
  }
  return supports;
}

}  // namespace

EquilibriumEquations equations_without_infection(Graph& graph, const System& system,
                                                 const std::vector<ConservedQuantity>& totals) {
  System free = system;
  free.rates = without_infection(graph, system, system.rates);
  for (const std::size_t i : system.infected) free.rates[i] = -graph(system.states[i]);
  return {graph, std::move(free), totals};
}

std::vector<Vector> equilibria_without_infection(EquilibriumEquations& equations) {
  const System& system = equations.system();
  std::vector<Vector> found;
  const auto try_from = [&](const Vector& start, const Indices& kept_positive) {
    const auto state = newton(equations, start, Signs::non_negative, kept_positive);
    if (state && !is_endemic(system, *state)) add_if_isolated(found, equations, *state);
  };
  if (equations.symbolic().is_linear) {
    try_from(Vector(system.size()), {});
    return found;
  }
  const std::size_t budget = 10 * Multistart::starts(system);
  const std::vector<Indices> supports =
      invariant_supports(equations, std::min(most_supports, budget / 4));
  const std::size_t starts = std::min(most_starts_on_a_support, budget / supports.size());
  for (const Indices& support : supports) {
    for (std::size_t index = 0; index < (support.empty() ? 1 : starts); ++index) {
      // The starts step through seven orders of magnitude, and each is scattered over one.
      Random random(7, index);
      const double magnitude = 4 - 7.0 * static_cast<double>(index) / static_cast<double>(starts);
      Vector start(system.size());
      for (const std::size_t i : support)
        start[i] = system.scale * std::pow(10, magnitude - random.uniform());
      try_from(start, support);
      if (index % 2 == 0) try_from(start, {});
    }
  }
  return found;
}

}  // namespace episteer::analysis
