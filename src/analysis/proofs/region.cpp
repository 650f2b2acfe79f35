#include "analysis/proofs/region.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "analysis/structure/transfers.hpp"
#include "analysis/symbolic/prover.hpp"
#include "base/lists.hpp"
#include "expr/derivative.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

constexpr std::size_t most_compartments = 250;

/// Bounds one population after another, each with the help of those before it.
class PopulationBounds {
 public:
  PopulationBounds(const Model& model, const Vector& disease_free, const Domain& domain)
      : model_(model),
        disease_free_(disease_free),
        domain_(domain),
        live_(live_system(model, 0).compartments),
        graph_(model.graph),
        system_(whole_system(model, 0)),
        prover_(model, graph_, Prover::Controls::in_range) {}

  std::vector<Population> run() {
    std::vector<Population> populations;
    for (Indices members : find_transfers(model_, graph_, system_).populations) {
      const auto is_counter = [&](std::size_t i) { return !std::ranges::binary_search(live_, i); };
      if (std::ranges::all_of(members, is_counter)) continue;
      if (change(members) != expr::zero) std::erase_if(members, is_counter);
      populations.push_back({std::move(members)});
    }
    for (std::size_t k = 0; k < populations.size(); ++k) {
      name(populations[k], populations.size() == 1 ? "N" : fmt::format("N_{}", k + 1));
    }
    // Further passes serve a reservoir that is listed before the hosts who shed into it.
    for (bool has_progressed = true; std::exchange(has_progressed, false);) {
      for (Population& population : populations) {
        if (population.limit) continue;
        bound(population);
        has_progressed = has_progressed || population.limit;
      }
    }
    return populations;
  }

 private:
  Node change(const Indices& members) {
    return prover_.written_out(graph_.sum(pick(system_.rates, members)));
  }

  [[nodiscard]] Formula shown(Node node) const { return expr::to_formula(graph_, node); }

  void name(Population& population, const std::string& wanted) {
    const Node sum = graph_.sum(pick(system_.states, population.members));
    const auto taken = model_.names.find(wanted);
    const bool clashes = taken != model_.names.end() &&
                         prover_.written_out(graph_(taken->second[0]) - sum) != expr::zero;
    population.name = clashes ? wanted + "_total" : wanted;
    if (population.members.size() == 1) population.name = system_.names[population.members[0]];
    const Formula label = Formula::name(population.name);
    if (population.members.size() > 1) population.formulas.push_back(equation(label, shown(sum)));
    const Node tidy_sum = prover_.written_out(sum);
    const Node named = graph_.named(population.name, sum);
    const Node rate =
        expr::substitute(graph_, change(population.members), {&tidy_sum, 1}, {&named, 1});
    if (expr::printed_size(graph_, rate) > 200) return;
    const Formula left = model_.order == expr::one ? time_derivative(label)
                                                   : time_derivative(label, shown(model_.order));
    population.formulas.push_back(equation(left, shown(rate)));
  }

  void bound(Population& population) {
    const Node rate = change(population.members);
    const double initial = sum_of(model_.initial_values(), population.members);
    population.is_constant = rate == expr::zero;
    std::optional<Node> limit = linear_limit(population.members, rate);
    if (!limit && prover_.is_non_negative(-graph_(rate))) limit = graph_.constant(initial);
    if (!limit) limit = carrying_capacity(population.members, rate);
    const std::optional<Node> ceiling_of_domain = domain_limit(population.members);
    if (!limit || (ceiling_of_domain && prover_.range(*ceiling_of_domain).high <
                                            (1 - 1e-9) * prover_.range(*limit).high))
      limit = ceiling_of_domain;
    if (!limit) return;

    population.limit = prover_.range(*limit).high;
    const double ceiling = std::max(*population.limit, initial);
    for (const std::size_t i : population.members) prover_.assume(system_.states[i], {0, ceiling});
    Formula right = Formula::number(*population.limit, 7);
    if (!graph_.number(*limit) && prover_.range(*limit).low == *population.limit) {
      right = equation(shown(*limit), right);
    }
    population.formulas.push_back(
        equation(Formula::name(population.name), right, population.is_constant ? "=" : "<="));
  }

  /// Λ / μ, if N' <= Λ - μ N. μ is the least rate at which a member leaves.
  std::optional<Node> linear_limit(const Indices& members, Node rate) {
    const Nodes states = pick(system_.states, members);
    const auto when_empty = [&](Node node) {
      return prover_.written_out(
          expr::substitute(graph_, node, states, Nodes(states.size(), expr::zero)));
    };
    const Nodes exits = expr::nodes_of(expr::gradient(graph_, rate, states),
                                       [&](Node slope) { return when_empty(-graph_(slope)); });
    const Node exit = std::ranges::min(exits, {}, [&](Node x) { return prover_.range(x).low; });
    const Node births = when_empty(rate);
    const expr::Interval inflow = prover_.range(births);
    if (!(prover_.range(exit).low > 0 && inflow.high > 0 && std::isfinite(inflow.high))) return {};
    if (!prover_.is_non_negative(graph_(births) - graph_(exit) * graph_.sum(states) - rate)) {
      return {};
    }
    return prover_.written_out(graph_(births) / exit);
  }

  /// The disease-free size, if the population cannot grow once it is that large.
  std::optional<Node> carrying_capacity(const Indices& members, Node rate) {
    if (disease_free_.empty()) return {};
    const Nodes states = pick(system_.states, members);
    const Node capacity = graph_.constant(sum_of(disease_free_, members));
    const Node excess = graph_.symbol("excess size");
    prover_.assume(excess, {0, HUGE_VAL});
    const Node size = prover_.written_out(graph_.sum(states));
    const Node larger = graph_(capacity) + excess;
    const Node beyond = expr::substitute(graph_, rate, {&size, 1}, {&larger, 1});
    return prover_.is_non_negative(-graph_(beyond)) ? std::optional(capacity) : std::nullopt;
  }

  std::optional<Node> domain_limit(const Indices& members) {
    if (!std::ranges::includes(live_, members)) return {};
    const std::optional<double> limit = domain_.limit(mapped(members, [&](std::size_t i) {
      return static_cast<std::size_t>(std::ranges::lower_bound(live_, i) - live_.begin());
    }));
    return limit ? std::optional(graph_.constant(*limit)) : std::nullopt;
  }

  const Model& model_;
  const Vector& disease_free_;
  const Domain& domain_;
  Indices live_;
  Graph graph_;
  System system_;
  Prover prover_;
};

Claim judge_boundedness(const Region& region) {
  if (region.positivity.verdict != Verdict::proved) {
    return {Verdict::undecided, "A bound on the sum needs every compartment to stay non-negative."};
  }
  for (const Population& population : region.populations) {
    if (population.limit) continue;
    return {Verdict::undecided, fmt::format("No bound was found for {}.", population.name)};
  }
  if (std::ranges::all_of(region.populations, &Population::is_constant)) {
    return {Verdict::proved,
            "No one enters or leaves, so the size of each population is constant."};
  }
  return {Verdict::proved,
          "No population can grow once it is at its bound, so solutions that start within the "
          "bounds stay within them."};
}

Region region_within(Domain domain, Claim positivity, const Model& model,
                     const Vector& disease_free) {
  Region region{.positivity = std::move(positivity),
                .names = whole_system(model, 0).names,
                .domain = std::move(domain)};
  if (region.names.size() > most_compartments) {
    region.boundedness.reason = "The model is too large for bounds to be sought.";
    return region;
  }
  region.populations = PopulationBounds(model, disease_free, region.domain).run();
  region.boundedness = judge_boundedness(region);
  return region;
}

}  // namespace

Region find_region(const Model& model, const Vector& disease_free) {
  Region region = region_within({}, check_positivity(model), model, disease_free);
  const System system = live_system(model, 0);
  if (region.boundedness.verdict == Verdict::proved || system.size() > most_bounded_compartments)
    return region;

  const Vector free = disease_free.empty() ? Vector() : pick(disease_free, system.compartments);
  const bool is_always_positive = region.positivity.verdict == Verdict::proved;
  std::vector<Bound> candidates;
  for (const auto more : {suggested_bounds, population_ceilings}) {
    candidates = joined(std::move(candidates), more(model, system, free));
    Domain domain = invariant_domain(model, system, candidates);
    Claim positivity = is_always_positive
                           ? region.positivity
                           : check_positivity(model, domain, bracket_ceilings(model, system));
    Region narrower = region_within(std::move(domain), std::move(positivity), model, disease_free);
    if (narrower.boundedness.verdict == Verdict::proved) return narrower;
    if (region.positivity.verdict != Verdict::proved) region = std::move(narrower);
  }
  return region;
}

}  // namespace episteer::analysis
