#include "analysis/equilibria/multistart.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "base/random.hpp"

namespace episteer::analysis {
namespace {

/// Less than this share of the system's scale cannot be told from rounding.
constexpr double resolution = 1e-14;

Vector random_start(const System& system, Signs signs, std::size_t index) {
  Random random(3, index);
  Vector state(system.size());
  const bool has_no_infected = system.infected.empty();
  for (const std::size_t i : system.uninfected) {
    state[i] = system.scale *
               std::pow(10, has_no_infected ? random.uniform(-3, 3) : random.uniform(-3, 0));
    if (signs == Signs::any && random.below(2) == 0) state[i] = -state[i];
    if (has_no_infected && index % 4 == 3 && random.below(2) == 0) state[i] = 0;
  }
  const double level = system.scale * std::pow(10, random.uniform(-7, -0.5));
  for (const std::size_t i : system.infected) {
    state[i] = level * std::pow(10, random.uniform(-1, 0));
  }
  return state;
}

/// The same compartments stay empty, so that the search keeps to the host's own community.
Vector with_infection(const System& system, Vector host, std::size_t index) {
  Random random(8, index);
  const double level = linalg::max_abs(host) * std::pow(10, random.uniform(-3, 0));
  for (double& x : host) x *= std::pow(10, random.uniform(-1, 0));
  for (const std::size_t i : system.infected) host[i] = level * std::pow(10, random.uniform(-1, 0));
  return host;
}

Vector with_only(const System& system, Vector state, const Indices& strain) {
  for (const std::size_t i : system.infected) {
    if (!std::ranges::binary_search(strain, i)) state[i] = 0;
  }
  return state;
}

}  // namespace

std::size_t Multistart::starts(const System& system) {
  const std::size_t budget = 6000 / std::max<std::size_t>(1, system.size() * system.size());
  return std::clamp<std::size_t>(budget, 2, system.infected.empty() ? 200 : 60);
}

void Multistart::extend(std::vector<Vector>& known, EquilibriumEquations& equations) const {
  const System& system = equations.system();
  if (system.size() == 0) return;
  const auto keep = [&](const std::optional<Vector>& state) {
    if (state) add_if_isolated(known, equations, *state);
  };
  const auto try_from = [&](const Vector& start, std::size_t index) {
    keep(newton(equations, start, signs, system.infected));
    if (index % 10 == 0 && signs == Signs::non_negative) keep(pseudo_transient(equations, start));
  };
  const auto try_each_strain = [&](const Vector& start, std::size_t index) {
    try_from(start, index);
    if (strains.size() < 2) return;
    for (std::size_t k = 0; k < std::min<std::size_t>(strains.size(), 8); ++k) {
      try_from(with_only(system, start, strains[k]), index);
    }
  };
  Progress progress("Equilibria", starts(system));
  for (std::size_t index = 0; index < starts(system); ++index, progress.advance()) {
    const Vector start = random_start(system, signs, index);
    try_each_strain(start, index);
    if (index % 5 != 0 || system.infected.empty()) continue;
    keep(newton(equations, with_only(system, start, {}), signs, {}));
    for (const Vector& host : hosts) {
      const Vector infected = with_infection(system, host, index);
      try_each_strain(infected, index);
      keep(newton(equations, infected, signs, first_indices(system.size())));
    }
  }
}

void add_if_isolated(std::vector<Vector>& known, EquilibriumEquations& equations,
                     const Vector& state) {
  const auto is_same = [&](const Vector& other) {
    return same_state(equations.system(), state, other);
  };
  if (std::ranges::any_of(known, is_same)) return;
  // A trace of an absent strain would hide that the others rest on a line.
  Vector clean = state;
  for (const std::size_t i : equations.system().infected) {
    if (std::abs(clean[i]) <= resolution * equations.system().scale) clean[i] = 0;
  }
  if (is_isolated(equations.at(clean).jacobian)) known.push_back(state);
}

bool same_state(const System& system, const Vector& a, const Vector& b) {
  for (std::size_t i = 0; i < system.size(); ++i) {
    if (std::abs(a[i] - b[i]) > 1e-6 * std::abs(a[i]) + resolution * system.scale) return false;
  }
  return true;
}

bool is_endemic(const System& system, const Vector& state) {
  return total_infected(system, state) > resolution * system.scale;
}

}  // namespace episteer::analysis
