#include "analysis/equilibria/recombination.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/equilibria/multistart.hpp"
#include "base/progress.hpp"

namespace episteer::analysis {
namespace {

/// Their number grows exponentially with the parts, and nobody reads a longer list.
constexpr std::size_t most_combinations = 100;

/// A step of Newton's method costs the cube of the size.
std::size_t most_recombined_starts(const System& system) {
  return static_cast<std::size_t>(std::min(2000.0, 2e6 / std::pow(system.size(), 3)));
}

/// Starts within 1% of each other are taken to lead to the same state.
bool has_close_state(const std::vector<Vector>& states, const Vector& start) {
  const auto is_close = [](double a, double b) { return std::abs(a - b) <= 0.01 * std::abs(a); };
  return std::ranges::any_of(
      states, [&](const Vector& state) { return std::ranges::equal(state, start, is_close); });
}

Vector with_part_from(Vector state, const Vector& other, const Indices& part) {
  for (const std::size_t i : part) state[i] = other[i];
  return state;
}

}  // namespace

std::vector<Indices> parts_of(const Model& model, EquilibriumEquations& equations) {
  const System& system = equations.system();
  if (model.groups.empty())
    return irreducible_blocks(equations.at(generic_state(system, 0)).jacobian);
  std::vector<Indices> parts(model.groups.size());
  for (std::size_t i = 0; i < system.size(); ++i)
    parts[model.compartments[system.compartments[i]].group].push_back(i);
  return parts;
}

bool add_recombinations(std::vector<Vector>& known, EquilibriumEquations& equations,
                        const std::vector<Indices>& parts, Signs signs) {
  const std::size_t given = known.size();
  std::vector<Vector> tried;
  const auto try_from = [&](const Vector& start) {
    checkpoint();
    if (has_close_state(known, start) || has_close_state(tried, start)) return true;
    if (tried.size() >= most_recombined_starts(equations.system()) ||
        known.size() >= given + most_combinations) {
      return false;
    }
    tried.push_back(start);
    if (const auto state = newton(equations, start, signs, {}))
      add_if_isolated(known, equations, *state);
    return true;
  };
  for (std::size_t a = 1; a < known.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      for (const Indices& part : parts) {
        if (!try_from(with_part_from(known[a], known[b], part)) ||
            !try_from(with_part_from(known[b], known[a], part))) {
          return known.size() == given;
        }
      }
    }
  }
  return true;
}

}  // namespace episteer::analysis
