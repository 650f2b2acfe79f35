#include "analysis/structure/domain.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/structure/transfers.hpp"
#include "base/lists.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

Indices where_sign_is(const Vector& weights, int sign) {
  Indices found = first_indices(weights.size());
  std::erase_if(found, [&](std::size_t i) { return !(weights[i] * sign > 0); });
  return found;
}

bool is_ceiling(const Bound& bound) {
  return bound.constant > 0 && where_sign_is(bound.weights, 1).empty() &&
         !where_sign_is(bound.weights, -1).empty();
}

bool is_containment(const Bound& bound) {
  return bound.constant == 0 && where_sign_is(bound.weights, 1).size() == 1 &&
         !where_sign_is(bound.weights, -1).empty();
}

Node linear_form(Graph& graph, std::span<const double> weights, const Nodes& nodes) {
  Term sum = graph(expr::zero);
  for (std::size_t i = 0; i < nodes.size(); ++i) sum = sum + weights[i] * graph(nodes[i]);
  return sum;
}

Bound sum_at_most(const Indices& members, double ceiling, std::size_t size) {
  return {ceiling, spread(Vector(members.size(), -1), members, size)};
}

/// The sums and differences of compartments that the rates have as factors.
Nodes brackets_of(const Graph& graph, const System& system) {
  const std::vector<bool> moves = expr::dependents(graph, system.states);
  Nodes brackets;
  for (const Node node : expr::reachable(graph, system.rates)) {
    const Op op = graph.op(node);
    if (op != Op::multiply && op != Op::divide) continue;
    for (int side = 0; side < (op == Op::multiply ? 2 : 1); ++side) {
      Node factor = graph.operands(node)[side];
      while (graph.op(factor) == Op::named) factor = graph.operands(factor)[0];
      const bool is_sum = graph.op(factor) == Op::add || graph.op(factor) == Op::subtract;
      if (is_sum && moves[factor.id]) brackets.push_back(factor);
    }
  }
  std::ranges::sort(brackets);
  brackets.erase(std::unique(brackets.begin(), brackets.end()), brackets.end());
  return brackets;
}

/// Each linear bracket, with either sign.
std::vector<Bound> bracket_bounds(Graph& graph, const System& system) {
  std::vector<Bound> bounds;
  for (const Node bracket : brackets_of(graph, system)) {
    const Nodes slopes = expr::gradient(graph, bracket, system.states);
    if (expr::depends_on(graph, slopes, system.states)) continue;
    Vector values = values_at(graph, system, joined(slopes, {bracket}), Vector(system.size()));
    if (!linalg::all_finite(values)) continue;
    for (int turn = 0; turn < 2; ++turn) {
      bounds.push_back({values.back(), Vector(values.begin(), values.end() - 1)});
      for (double& value : values) value = -value;
    }
  }
  return bounds;
}

/// Each population, its infected, and all the compartments together.
std::vector<Indices> natural_sums(const Model& model, Graph& graph, const System& system) {
  std::vector<Indices> sums{first_indices(system.size())};
  for (Indices members : find_transfers(model, graph, system).populations) {
    sums.push_back(members);
    std::erase_if(members,
                  [&](std::size_t i) { return !std::ranges::binary_search(system.infected, i); });
    sums.push_back(std::move(members));
  }
  std::ranges::sort(sums);
  sums.erase(std::unique(sums.begin(), sums.end()), sums.end());
  return sums;
}

std::vector<Bound> holding_at_start(std::vector<Bound> bounds, const Model& model,
                                    const System& system, const Vector& disease_free) {
  const Vector initial = pick(model.initial_values(), system.compartments);
  std::erase_if(bounds, [&](const Bound& bound) {
    return !(is_ceiling(bound) || is_containment(bound)) || !bound.holds(initial) ||
           !(disease_free.empty() || bound.holds(disease_free));
  });
  return bounds;
}

}  // namespace

bool Bound::holds(std::span<const double> state) const {
  double slack = constant;
  double magnitude = std::abs(constant);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    slack += weights[i] * state[i];
    magnitude += std::abs(weights[i] * state[i]);
  }
  return slack >= -1e-9 * magnitude;
}

std::string Bound::text(const std::vector<std::string>& names) const {
  const Indices parts = where_sign_is(weights, -1);
  const double unit = -std::ranges::max(pick(weights, parts));
  const auto term = [&](std::size_t i) {
    const std::string factor = rounded(std::abs(weights[i]) / unit);
    return factor == "1" ? names[i] : fmt::format("{}*{}", factor, names[i]);
  };
  return fmt::format(
      "{} <= {}", join(mapped(parts, term), " + "),
      constant > 0 ? rounded(constant / unit, 10) : term(where_sign_is(weights, 1).front()));
}

Domain::Domain(std::vector<Bound> candidates) {
  if (candidates.empty()) return;
  from_differences_ = Matrix::identity(candidates.front().weights.size());
  std::ranges::stable_sort(candidates, {}, [](const Bound& bound) {
    return std::pair(bound.constant > 0, -std::ssize(where_sign_is(bound.weights, -1)));
  });
  for (const Bound& bound : candidates) bound.constant > 0 ? add_ceiling(bound) : add_total(bound);
}

void Domain::add_total(const Bound& bound) {
  const Vector weights = transpose(from_differences_) * bound.weights;
  if (!is_containment({0, weights})) return;
  const std::size_t total = where_sign_is(weights, 1).front();
  if (is_total(total)) return;
  Matrix change = Matrix::identity(weights.size());
  for (const std::size_t i : where_sign_is(weights, -1))
    change(total, i) = -weights[i] / weights[total];
  from_differences_ = from_differences_ * change;
  totals_.push_back(total);
  bounds_.push_back(bound);
}

void Domain::add_ceiling(const Bound& bound) {
  Bound ceiling{bound.constant, transpose(from_differences_) * bound.weights};
  for (const Bound& other : ceilings_) {
    if (linalg::dot(other.weights, ceiling.weights) != 0) return;
  }
  ceilings_.push_back(std::move(ceiling));
  bounds_.push_back(bound);
}

bool Domain::contains(std::span<const double> state) const {
  return std::ranges::all_of(bounds_, [&](const Bound& bound) { return bound.holds(state); });
}

bool Domain::is_total(std::size_t compartment) const {
  return std::ranges::count(totals_, compartment) > 0;
}

std::optional<double> Domain::limit(const Indices& members) const {
  if (ceilings_.empty()) return {};
  const std::size_t size = from_differences_.rows();
  Vector unbounded =
      transpose(from_differences_) * spread(Vector(members.size(), 1), members, size);
  double total = 0;
  for (const Bound& ceiling : ceilings_) {
    double most = 0;  // A linear function is greatest at a vertex.
    for (const std::size_t i : where_sign_is(ceiling.weights, -1)) {
      most = std::max(most, -unbounded[i] * ceiling.constant / ceiling.weights[i]);
      unbounded[i] = 0;
    }
    total += most;
  }
  return linalg::max_abs(unbounded) == 0 ? std::optional(total) : std::nullopt;
}

Domain::Coordinates Domain::coordinates(Graph& graph, const System& system) const {
  if (bounds_.empty()) return {system.states, {}};
  Coordinates result{{}, pick(system.states, totals_)};
  Nodes differences = system.states;
  for (const Bound& ceiling : ceilings_) {
    const Indices members = where_sign_is(ceiling.weights, -1);
    result.slacks.push_back(graph.symbol(fmt::format("room {}", result.slacks.size())));
    const Node whole = graph.sum(joined(pick(system.states, members), {result.slacks.back()}));
    for (const std::size_t i : members)
      differences[i] = -ceiling.constant / ceiling.weights[i] * graph(system.states[i]) / whole;
  }
  for (std::size_t i = 0; i < system.size(); ++i)
    result.states.push_back(linear_form(graph, from_differences_.row(i), differences));
  return result;
}

bool Domain::is_non_negative(Prover& prover, Graph& graph, const System& system, Node node,
                             std::optional<Node> vanishing) const {
  auto [states, slacks] = coordinates(graph, system);
  for (const Node slack : slacks) prover.add_variable(slack);
  if (vanishing) states = expr::substitute(graph, states, {&*vanishing, 1}, {&expr::zero, 1});
  return prover.is_non_negative(
      expr::substitute(graph, prover.written_out(node), system.states, states));
}

std::string Domain::text(const std::vector<std::string>& names) const {
  constexpr std::size_t most_listed = 4;
  auto texts = mapped(bounds_, [&](const Bound& bound) { return bound.text(names); });
  if (texts.size() > most_listed) texts = {texts[0], counted(texts.size() - 1, "other bound")};
  return list_in_words(texts);
}

std::vector<Bound> suggested_bounds(const Model& model, const System& system,
                                    const Vector& disease_free) {
  if (system.size() > most_bounded_compartments) return {};
  Graph graph = model.graph;
  std::vector<Bound> bounds = bracket_bounds(graph, system);
  const std::vector<Indices> sums = natural_sums(model, graph, system);
  for (const Indices& members : sums) bounds.push_back(sum_at_most(members, 1, system.size()));
  Prover prover(model, graph, Prover::Controls::in_range);
  for (const std::size_t total : system.uninfected) {
    prover.assume(system.states[total], {0, 0});
    const bool may_fall = !prover.is_non_negative(system.rates[total]);
    prover.assume(system.states[total], {0, HUGE_VAL});
    for (std::size_t k = 0; may_fall && k < sums.size(); ++k) {
      bounds.push_back(sum_at_most(sums[k], 0, system.size()));
      bounds.back().weights[total] = 1;
    }
  }
  return holding_at_start(std::move(bounds), model, system, disease_free);
}

std::vector<Bound> population_ceilings(const Model& model, const System& system,
                                       const Vector& disease_free) {
  if (system.size() > most_bounded_compartments) return {};
  Graph graph = model.graph;
  const Vector initial = pick(model.initial_values(), system.compartments);
  std::vector<Bound> bounds;
  for (const Indices& members : find_transfers(model, graph, system).populations) {
    Bound bound = sum_at_most(members, 0, system.size());
    bound.constant = -linalg::dot(bound.weights, initial);
    if (!disease_free.empty())
      bound.constant = std::max(bound.constant, -linalg::dot(bound.weights, disease_free));
    bounds.push_back(std::move(bound));
  }
  return holding_at_start(std::move(bounds), model, system, disease_free);
}

std::vector<Bound> bracket_ceilings(const Model& model, const System& system) {
  if (system.size() > most_bounded_compartments) return {};
  Graph graph = model.graph;
  std::vector<Bound> bounds = bracket_bounds(graph, system);
  std::erase_if(bounds, [](const Bound& bound) { return !is_ceiling(bound); });
  return holding_at_start(std::move(bounds), model, system, {});
}

Domain invariant_domain(const Model& model, const System& system, std::vector<Bound> candidates,
                        const std::optional<Variation>& variation) {
  Graph graph = model.graph;
  Prover prover(model, graph, Prover::Controls::in_range);
  if (variation) prover.vary(variation->parameter, {variation->range.low, variation->range.high});
  for (;;) {
    Domain domain(candidates);
    const Nodes slacks = domain.coordinates(graph, system).slacks;
    const std::size_t before = candidates.size();
    // The ceilings go first: a wrong one may keep out the one that a total needs.
    for (std::size_t k = slacks.size(); k-- > 0;) {
      checkpoint();
      const Bound& bound = domain.bounds()[k];
      if (bound.constant == 0 && candidates.size() < before) break;
      const Node inwards = linear_form(graph, bound.weights, system.rates);
      if (domain.is_non_negative(prover, graph, system, inwards, slacks[k])) continue;
      std::erase_if(candidates, [&](const Bound& other) {
        return other.constant == bound.constant && other.weights == bound.weights;
      });
    }
    if (candidates.size() == before) return domain;
  }
}

std::optional<Domain> keep_reachable(std::vector<Vector>& states, const Model& model,
                                     const System& system, const std::vector<Bound>& candidates,
                                     const std::optional<Variation>& variation) {
  const auto is_beyond_any = [&](const Vector& state) {
    return !std::ranges::all_of(candidates, [&](const Bound& each) { return each.holds(state); });
  };
  if (std::ranges::none_of(states, is_beyond_any)) return {};
  Domain domain = invariant_domain(model, system, candidates, variation);
  if (std::erase_if(states, [&](const Vector& state) { return !domain.contains(state); }) == 0)
    return {};
  return domain;
}

}  // namespace episteer::analysis
