#include "analysis/r0/disease_free.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/equilibria/newton.hpp"
#include "analysis/equilibria/stability.hpp"
#include "analysis/structure/domain.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/infections/terms.hpp"

namespace episteer::analysis {
namespace {

/// The compartments that a key of [disease_free] names: one, or each group of one.
Indices compartments_named(const Model& model, const model::Entry& entry) {
  Indices found;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    const model::Compartment& compartment = model.compartments[i];
    if (compartment.name == entry.key || compartment.base_name == entry.key) found.push_back(i);
    if (compartment.group == 0) names.push_back(compartment.base_name);
  }
  if (found.empty()) {
    reject(entry.key_place, fmt::format("there is no compartment '{}'", entry.key),
           suggest(entry.key, names));
  }
  return found;
}

Nodes given_values(const Model& model, Graph& graph, const model::Entry& entry) {
  Nodes values;
  for (const model::Entry& item : entry.as_list()) {
    if (item.kind != model::Entry::Kind::text) {
      values.push_back(graph.constant(item.as_number()));
      continue;
    }
    for (const model::Output& output : model.outputs(graph, item)) values.push_back(output.node);
  }
  return values;
}

void check_given_value(const Graph& graph, const model::Compartment& compartment,
                       const model::Entry& entry, Node node) {
  const double value = expr::evaluate(graph, node);
  if (!(value >= 0) || std::isinf(value)) {
    reject(entry.place, fmt::format("the disease-free {} is not a number from 0 up", entry.key),
           "give a number, or an expression in the parameters");
  }
  if (compartment.infected && value != 0) {
    reject(entry.place, fmt::format("{} is infected, so it is 0 without the disease", entry.key));
  }
}

/// The susceptible compartments to which an infected one returns: those of its population, and
/// of its own group if there are any.
Indices return_compartments(const Model& model, const System& system, const Transfers& transfers,
                            const Indices& population, std::size_t infected) {
  const auto group = [&](std::size_t i) {
    return model.compartments[system.compartments[i]].group;
  };
  Indices all = population;
  std::erase_if(all, [&](std::size_t i) { return !transfers.is_susceptible[i]; });
  Indices own = all;
  std::erase_if(own, [&](std::size_t i) { return group(i) != group(infected); });
  return own.empty() ? all : own;
}

Nodes returned_state(const Model& model, Graph& graph, const System& system,
                     const Transfers& transfers) {
  std::map<Indices, Nodes> returning;
  for (const Indices& population : transfers.populations) {
    for (const std::size_t i : population) {
      if (!model.compartments[system.compartments[i]].infected) continue;
      returning[return_compartments(model, system, transfers, population, i)].push_back(
          system.initial[i]);
    }
  }
  Nodes state = system.initial;
  for (const auto& [targets, infected] : returning) {
    const Term room = graph(graph.sum(pick(system.initial, targets)));
    const bool is_empty = expr::evaluate(graph, room) == 0;
    for (const std::size_t i : targets) {
      Node share = graph.constant(1 / static_cast<double>(targets.size()));
      if (targets.size() > 1 && !is_empty) share = graph(system.initial[i]) / room;
      state[i] = graph(state[i]) + graph(graph.sum(infected)) * share;
    }
  }
  return state;
}

/// The drift of the totals at a generic state, less what rounding could explain.
Node drift(Graph& graph, const System& system, const std::vector<ConservedQuantity>& totals) {
  const Nodes state =
      expr::nodes_of(generic_state(system, 0), [&](double x) { return graph.constant(x); });
  const Nodes rates = expr::substitute(graph, system.rates, system.states, state);
  Term excess = graph(expr::zero);
  for (const ConservedQuantity& total : totals) {
    excess = excess + graph.make(Op::abs, weighted_sum(graph, total, rates));
  }
  for (const Node rate : rates) excess = excess - 1e-10 * graph(rate).apply(Op::abs);
  return excess;
}

/// Whether the term is proportional to a sum that has the compartment in it, as mu*(N - S) is to N.
bool grows_with(const Graph& graph, Node term, Node compartment) {
  return std::ranges::any_of(model::factors_of(graph, term), [&](model::Factor factor) {
    const auto is_it = [&](expr::SignedTerm part) {
      return part.added && part.node == compartment;
    };
    const bool is_named = graph.op(factor.node) == Op::named;
    const Node sum = is_named ? graph.operands(factor.node)[0] : factor.node;
    return !factor.divides && std::ranges::any_of(expr::terms(graph, sum), is_it);
  });
}

/// Births that balance deaths keep the totals too. They differ from a move in that a compartment
/// adds to itself. Those that only cancel its own deaths change nothing, and do not count.
bool has_births(const Graph& graph, const System& system) {
  const Vector state = generic_state(system, 0);
  for (std::size_t i = 0; i < system.size(); ++i) {
    Nodes births;
    for (const auto& [term, added] : expr::terms(graph, system.rates[i])) {
      if (added && grows_with(graph, term, system.states[i])) births.push_back(term);
    }
    if (births.empty()) continue;
    const double most = linalg::max_abs(values_at(graph, system, births, state));
    const double net = values_at(graph, system, {&system.rates[i], 1}, state)[0];
    if (most > 0 && std::abs(net) > 1e-14 * most) return true;
  }
  return false;
}

/// Whether people only move between the compartments, and none is born or dies.
bool is_closed(const Graph& graph, const System& system,
               const std::vector<ConservedQuantity>& totals) {
  const auto is_conserved = [&](std::size_t i) {
    return std::ranges::any_of(
        totals, [&](const ConservedQuantity& total) { return total.weights[i] != 0; });
  };
  return std::ranges::all_of(system.uninfected, is_conserved) && !has_births(graph, system);
}

std::optional<Vector> isolated_equilibrium(EquilibriumEquations& equations, const Vector& start) {
  if (!equations.symbolic().is_linear) {
    auto state = pseudo_transient(equations, start);
    return state && is_isolated(equations.at(*state).jacobian) ? state : std::nullopt;
  }
  const auto [constant, jacobian] = equations.at(Vector(start.size()));
  if (!is_isolated(jacobian)) return {};
  auto state = solve_scaled(-1.0 * jacobian, constant, Vector(start.size(), 1));
  if (!state) return {};
  const double rounding = 1e-15 * linalg::max_abs(*state);
  for (double& x : *state) {
    if (x < -1e3 * rounding) return {};
    if (x <= rounding) x = 0;
  }
  return state;
}

}  // namespace

std::optional<Nodes> given_state(const Model& model, Graph& graph) {
  const model::Entry* table = model.section("disease_free");
  if (table == nullptr) return {};
  Nodes state(model.compartments.size(), expr::zero);
  for (const model::Entry& entry : table->as_table()) {
    const Indices named = compartments_named(model, entry);
    const Nodes values = given_values(model, graph, entry);
    if (values.size() != 1 && values.size() != named.size()) {
      reject(entry.place, fmt::format("{} has {} values", entry.key, values.size()),
             named.size() == 1 ? "give one" : "give one, or one for each group");
    }
    for (std::size_t k = 0; k < named.size(); ++k) {
      state[named[k]] = values[values.size() == 1 ? 0 : k];
      check_given_value(graph, model.compartments[named[k]], entry, state[named[k]]);
    }
  }
  return state;
}

DiseaseFreeSolver::DiseaseFreeSolver(const Model& model, Graph& graph, const System& system,
                                     const Transfers& transfers, const Nodes& free,
                                     WhenClosed when_closed)
    : system_(uninfected_system(graph, system)),
      is_susceptible_(pick(transfers.is_susceptible, system.uninfected)) {
  const std::optional<Nodes> given = given_state(model, graph);
  given_ = given.has_value();
  for (const Indices& members : transfers.populations) {
    Indices& places = populations_.emplace_back();
    for (const std::size_t i : members) {
      const auto place = std::ranges::lower_bound(system.uninfected, i);
      if (place != system.uninfected.end() && *place == i)
        places.push_back(place - system.uninfected.begin());
    }
  }
  if (std::ranges::count(is_susceptible_, true) == 0 && system_.size() > 0) {
    has_implicit_susceptibles_ =
        std::ranges::any_of(bracket_ceilings(model, system), [&](const Bound& bound) {
          return sum_of(bound.weights, system.infected) < 0 &&
                 sum_of(bound.weights, system.uninfected) < 0;
        });
  }
  system_.initial = given
                        ? pick(*given, system_.compartments)
                        : pick(returned_state(model, graph, system, transfers), system.uninfected);
  Nodes outputs = system_.initial;
  if (!given) outputs = joined(outputs, add_candidates(graph, free, when_closed));
  start_.emplace(graph,
                 kernel::Signature{.parameters = free, .time = system.time, .outputs = outputs});
}

Nodes DiseaseFreeSolver::add_candidates(Graph& graph, const Nodes& free, WhenClosed when_closed) {
  const std::size_t n = system_.size();
  if (system_.rates == Nodes(n, expr::zero)) return {};
  const std::vector<ConservedQuantity> present = conserved_quantities(graph, system_);
  const std::vector<ConservedQuantity> lasting =
      present.empty() ? present
                      : conserved_quantities(graph, system_, joined(free, {system_.time}));
  const bool is_coincidence = present.size() > lasting.size();
  keeps_start_ = when_closed == WhenClosed::initial_state && is_closed(graph, system_, present);
  if (keeps_start_ && !is_coincidence) return {};

  feeds_ = SparseNodes(expr::jacobian(graph, system_.rates, system_.states), n, n).pattern();
  if (is_coincidence) candidates_.emplace_back(graph, system_, present, free);
  candidates_.emplace_back(graph, system_, lasting, free);
  return is_coincidence ? Nodes{drift(graph, system_, present)} : Nodes();
}

DiseaseFreeSolver::Solution DiseaseFreeSolver::solve(std::span<const double> free_values,
                                                     double day) const {
  kernel::Function function = *start_;
  function.set_parameters(free_values);
  Vector start = function(day, {});
  const bool coincides = candidates_.size() > 1 && start.back() <= 0;
  start.resize(system_.size());
  if (!candidates_.empty() && !(coincides && keeps_start_)) {
    const EquilibriumEquations& chosen = coincides ? candidates_.front() : candidates_.back();
    EquilibriumEquations equations = chosen;
    equations.set(free_values, day);
    std::optional<Vector> state = isolated_equilibrium(equations, start);
    if (state && is_reached(equations, start, *state) && !is_absorbing(chosen, start, *state)) {
      const bool has_totals = !chosen.symbolic().totals.empty();
      return {std::move(*state), has_totals ? Origin::on_totals : Origin::equilibrium, &chosen};
    }
  }
  return {std::move(start), given_ ? Origin::file : Origin::initial_state, nullptr};
}

/// Extinction solves the equations of a growing population too, but that population moves away from
/// it. A state with no one alive is of no use to R0 in any case.
bool DiseaseFreeSolver::is_reached(EquilibriumEquations& equations, const Vector& start,
                                   const Vector& end) const {
  if (linalg::max_abs(end) == 0 && !has_implicit_susceptibles_) return false;
  return std::ranges::none_of(populations_, [&](const Indices& members) {
    if (sum_of(end, members) > 0 || sum_of(start, members) == 0) return false;
    const Matrix own = submatrix(equations.at(end).jacobian, members, members);
    return linalg::all_finite(own.values()) && spectrum(own, 1).unstable_count > 0;
  });
}

/// Whether a constant population's equilibrium is only where it ends up for good: some immunity
/// never wanes, or vaccination empties the main susceptible compartment and nothing refills it.
bool DiseaseFreeSolver::is_absorbing(const EquilibriumEquations& equations, const Vector& start,
                                     const Vector& end) const {
  return std::ranges::any_of(equations.symbolic().totals, [&](const ConservedQuantity& total) {
    std::optional<std::size_t> main;
    for (std::size_t i = 0; i < start.size(); ++i) {
      if (total.weights[i] == 0 || !is_susceptible_[i]) continue;
      if (!main || start[i] > start[*main]) main = i;
    }
    if (!main) return true;
    return start[*main] > 0 && end[*main] == 0 && linalg::dot(feeds_.row(*main), end) == 0;
  });
}

Nodes DiseaseFreeSolver::expressions() const {
  if (candidates_.empty()) return start();
  return joined(candidates_.front().symbolic().residuals, candidates_.back().symbolic().residuals);
}

}  // namespace episteer::analysis
