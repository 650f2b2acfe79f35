#include "analysis/equilibria/growth.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "analysis/equilibria/multistart.hpp"
#include "analysis/structure/transfers.hpp"
#include "analysis/symbolic/algebra.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

/// Shares are sought at the first of these multiples of the model's size, and followed to the last.
constexpr std::array magnifications{1e5, 1e7, 1e9, 1e11};

Vector magnified(Vector state, const Indices& members, double factor) {
  for (const std::size_t i : members) state[i] *= factor;
  return state;
}

/// Tells which populations can grow, from their rates at very large sizes.
class LargeSizes {
 public:
  LargeSizes(const Graph& graph, const System& system) : graph_(graph), system_(system) {}

  /// Whether it grows in proportion to its size when one uninfected member holds nearly all of it.
  [[nodiscard]] bool can_grow(const Indices& members) const {
    return std::ranges::any_of(members, [&](std::size_t main) {
      if (!std::ranges::binary_search(system_.uninfected, main)) return false;
      Vector state = magnified(generic_state(system_, 0), members, 1e-6);
      state[main] = system_.scale;
      return grows_with(members, members, magnified(state, system_.infected, 1e-20));
    });
  }

  /// Whether what the members gain, on balance, is proportional to the size of the `feeders`.
  [[nodiscard]] bool grows_with(const Indices& members, const Indices& feeders,
                                const Vector& state) const {
    const double small = change(members, magnified(state, feeders, magnifications[2]));
    const double large = change(members, magnified(state, feeders, magnifications[3]));
    return small > 0 && std::abs(large / small * magnifications[2] / magnifications[3] - 1) < 1e-3;
  }

  /// The rate of the members' sum; 0 if its terms cancel.
  [[nodiscard]] double change(const Indices& members, const Vector& state) const {
    const Vector rates = values_at(graph_, system_, pick(system_.rates, members), state);
    const double sum = sum_of(rates, first_indices(rates.size()));
    return std::abs(sum) > 1e-11 * linalg::max_abs(rates) && std::abs(sum) > noise(members, state)
               ? sum
               : 0;
  }

  [[nodiscard]] bool is_homogeneous() const {
    const Vector state = generic_state(system_, 0);
    const Vector once = values_at(graph_, system_, system_.rates, state);
    return std::ranges::all_of(std::array{0x1p-30, 0x1p30}, [&](double factor) {
      Vector excess = values_at(graph_, system_, system_.rates,
                                magnified(state, first_indices(state.size()), factor));
      linalg::add_scaled(excess, -factor, once);
      return linalg::max_abs(excess) <= 1e-12 * factor * linalg::max_abs(once);
    });
  }

 private:
  /// Births that balance deaths cancel within one equation, to the rounding of its terms.
  [[nodiscard]] double noise(const Indices& members, const Vector& state) const {
    Nodes terms;
    for (const Node rate : pick(system_.rates, members))
      terms = joined(terms, expr::nodes_of(expr::terms(graph_, rate), &expr::SignedTerm::node));
    return 1e-12 * linalg::max_abs(values_at(graph_, system_, terms, state));
  }

  const Graph& graph_;
  const System& system_;
};

/// Which compartments change in size, if any do.
std::optional<Growth> changing_population(const Model& model, Graph& graph, const System& system) {
  const LargeSizes sizes(graph, system);
  const Vector generic = generic_state(system, 0);
  std::vector<Indices> rest = find_transfers(model, graph, system).populations;
  Indices taken;
  const auto take = [&](const auto& is_wanted) {
    return std::erase_if(rest, [&](const Indices& members) {
      if (!is_wanted(members)) return false;
      taken = joined(taken, members);
      std::ranges::sort(taken);
      return true;
    });
  };
  if (take([&](const Indices& members) { return sizes.can_grow(members); }) == 0) {
    if (!sizes.is_homogeneous()) return {};
    take([&](const Indices& members) {
      return !std::ranges::includes(system.infected, members) && sizes.change(members, generic) < 0;
    });
  }
  if (taken.empty()) return {};
  Growth growth{.population = taken};
  while (take([&](const Indices& members) { return sizes.grows_with(members, taken, generic); })) {
  }
  growth.per_head = taken;
  return growth;
}

/// The populations within one that grows, if their proportions never change, as those of groups
/// with the same rates of birth and death do. Otherwise, just the whole.
std::vector<Indices> parts_in_proportion(const Model& model, Graph& graph, const System& system,
                                         const Indices& whole) {
  std::vector<Indices> parts = find_transfers(model, graph, system).populations;
  std::erase_if(parts, [&](const Indices& part) { return !std::ranges::includes(whole, part); });
  const LargeSizes sizes(graph, system);
  const Vector state = generic_state(system, 0);
  const auto per_head = [&](const Indices& members) {
    return sizes.change(members, state) / sum_of(state, members);
  };
  const bool are_alike = std::ranges::all_of(parts, [&](const Indices& part) {
    return std::abs(per_head(part) - per_head(whole)) <= 1e-9 * std::abs(per_head(whole));
  });
  return are_alike ? parts : std::vector<Indices>{whole};
}

/// The equations of the shares. The population adds up to the system's scale, and not to 1, so that
/// it is of like size with the compartments that do not grow.
class ShareEquations {
 public:
  ShareEquations(Graph& graph, const System& system, const Growth& growth,
                 const std::vector<Indices>& parts)
      : graph_(graph),
        growth_(growth),
        factor_(graph.symbol("size factor")),
        equations_(compile(system, parts)) {}

  [[nodiscard]] EquilibriumEquations& at_size(double factor) {
    equations_.set({&factor, 1}, equations_.system().day);
    return equations_;
  }

  /// Nothing unless the shares and their rate of growth settle as the size increases.
  [[nodiscard]] std::optional<SteadyShares> limit(Vector state) {
    const System& system = equations_.system();
    const Matrix jacobian = at_size(magnifications[0]).reduced_jacobian(state);
    if (!linalg::all_finite(jacobian.values())) return {};
    Vector before;
    for (const double factor : std::span(magnifications).subspan(1)) {
      const auto next = newton(at_size(factor), state, Signs::non_negative, system.infected);
      if (!next) return {};
      before = std::exchange(state, *next);
    }
    const double rate = rate_at(state, magnifications[3]);
    if (!(std::abs(rate - rate_at(before, magnifications[2])) <= 1e-5 * std::abs(rate))) return {};
    for (std::size_t i = 0; i < state.size(); ++i) {
      if (std::abs(state[i] - before[i]) > 1e-6 * (system.scale + state[i])) return {};
      if (state[i] < before[i] / 10) state[i] = 0;  // Its number stays bounded.
    }
    return SteadyShares{magnified(std::move(state), growth_.per_head, 1 / system.scale), rate,
                        spectrum(jacobian, 1).stability};
  }

 private:
  [[nodiscard]] double rate_at(const Vector& state, double factor) const {
    const System& system = equations_.system();
    return expr::evaluate(graph_, rate_, joined(system.states, {system.time, factor_}),
                          joined(state, {system.day, factor}));
  }

  EquilibriumEquations compile(const System& system, const std::vector<Indices>& parts) {
    std::vector<ConservedQuantity> totals = conserved_quantities(graph_, system);
    std::erase_if(totals, [&](const ConservedQuantity& total) {
      return linalg::max_abs(pick(total.weights, growth_.per_head)) > 0;
    });
    const Indices& members = growth_.population;
    const Vector initial = values_at(graph_, system, system.initial, Vector(system.size()));
    System shares = system;
    for (const std::size_t i : growth_.per_head) shares.initial[i] = expr::zero;
    for (const Indices& part : parts) {
      const std::size_t pivot = std::ranges::max(part, {}, [&](std::size_t i) {
        return std::pair(std::ranges::binary_search(system.uninfected, i), initial[i]);
      });
      totals.push_back({pivot, spread(Vector(part.size(), 1), part, system.size())});
      const double share = parts.size() > 1 ? sum_of(initial, part) / sum_of(initial, members) : 1;
      shares.initial[pivot] = graph_.constant(share * system.scale);
    }

    const Nodes states = pick(system.states, growth_.per_head);
    const Nodes large = expr::nodes_of(states, [&](Node x) { return graph_(factor_) * x; });
    shares.rates = expr::substitute(graph_, system.rates, states, large);
    // Transmission must cancel exactly: under mass action its rounding would swamp the rest.
    const Node change = simplify(graph_, graph_.sum(pick(system.rates, members)));
    rate_ = graph_(expr::substitute(graph_, change, states, large)) / factor_ / system.scale;
    for (const std::size_t i : growth_.per_head)
      shares.rates[i] = graph_(shares.rates[i]) / factor_ - graph_(rate_) * system.states[i];
    return {graph_, std::move(shares), std::move(totals), {factor_}};
  }

  Graph& graph_;
  const Growth& growth_;
  Node factor_;
  Node rate_;
  EquilibriumEquations equations_;
};

}  // namespace

std::optional<Growth> find_growth(const Model& model, const System& system,
                                  const std::vector<Indices>& strains) {
  Graph graph = model.graph;
  std::optional<Growth> growth = changing_population(model, graph, system);
  if (!growth) return {};
  const bool may_shrink =
      LargeSizes(graph, system).is_homogeneous() && growth->per_head.size() == system.size();
  ShareEquations equations(graph, system, *growth,
                           parts_in_proportion(model, graph, system, growth->population));
  std::vector<Vector> states;
  Multistart{.strains = strains}.extend(states, equations.at_size(magnifications[0]));
  std::ranges::sort(states, {}, [&](const Vector& x) { return total_infected(system, x); });
  for (const Vector& state : states) {
    const std::optional<SteadyShares> shares = equations.limit(state);
    if (!shares || !(shares->rate > 0 || may_shrink)) continue;
    if (total_infected(system, shares->state) > 0) {
      growth->endemic.push_back(*shares);
    } else if (!growth->disease_free || shares->rate > growth->disease_free->rate) {
      growth->disease_free = shares;  // Without infection, the fastest growth prevails.
    }
  }
  if (growth->endemic.empty() && !(growth->disease_free && growth->disease_free->rate > 0))
    return {};
  return growth;
}

}  // namespace episteer::analysis
