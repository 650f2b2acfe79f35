#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "analysis/proofs/region.hpp"
#include "analysis/symbolic/prover.hpp"
#include "base/random.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

/// The first term of a compartment's equation that may be negative, as the user knows it.
std::string suspect_term(const Model& model, Graph& graph, Prover& prover,
                         std::size_t compartment) {
  for (const model::Flow& flow : model.flows) {
    if ((flow.from == compartment && !prover.is_non_negative(-graph(flow.rate))) ||
        (flow.to == compartment && !prover.is_non_negative(flow.rate))) {
      return "the flow " + flow.name;
    }
  }
  for (const auto& [term, added] : expr::terms(graph, model.compartments[compartment].rate)) {
    const Node signed_term = added ? graph(term) : -graph(term);
    if (!prover.is_non_negative(signed_term)) {
      return "the term " + expr::to_text(graph, signed_term);
    }
  }
  return "its equation";
}

/// A state of the domain at which the empty compartment falls. What no bound limits is no larger in
/// all than the initial state.
std::optional<Vector> falling_state(const Model& model, Graph& graph, const System& live,
                                    const Domain& domain, std::size_t empty) {
  const Vector initial = model.initial_values();
  const double total = std::accumulate(initial.begin(), initial.end(), 0.0);
  auto [coordinates, slacks] = domain.coordinates(graph, live);
  std::erase_if(slacks, [&](Node slack) { return std::ranges::count(live.states, slack) > 0; });
  Nodes inputs = joined(model.states(), {model.time});
  for (const model::Control& control : model.controls) inputs.push_back(control.node);
  for (std::uint64_t trial = 0; trial < 200; ++trial) {
    Random random(5, trial);
    const auto amount = [&] {
      return (total > 0 ? total : 1) * std::pow(random.uniform(), 3) /
             static_cast<double>(initial.size());
    };
    Vector values;
    for (std::size_t i = 0; i < initial.size(); ++i) values.push_back(amount());
    values[empty] = 0;
    values.push_back(trial == 0 ? 0 : random.uniform(0, model.duration));
    for (const model::Control& control : model.controls) {
      const auto [low, high] = control.range.finite_part();
      values.push_back(random.below(2) == 0 ? low : high);
    }
    Vector variables = pick(values, live.compartments);
    while (variables.size() < live.size() + slacks.size()) variables.push_back(amount());
    const Vector state = expr::evaluate(graph, coordinates, joined(live.states, slacks), variables);
    for (std::size_t k = 0; k < state.size(); ++k) values[live.compartments[k]] = state[k];
    if (values[empty] == 0 &&
        expr::evaluate(graph, model.compartments[empty].rate, inputs, values) < 0) {
      values.resize(initial.size());
      return values;
    }
  }
  return {};
}

}  // namespace

Claim check_positivity(const Model& model, const Domain& domain,
                       const std::vector<Bound>& presumed) {
  Graph graph = model.graph;
  const System live = live_system(model, 0);
  Prover prover(model, graph, Prover::Controls::in_range);
  const auto holds_in_domain = [&](const model::Compartment& compartment) {
    const auto place = std::ranges::find(live.states, compartment.symbol) - live.states.begin();
    return domain.is_total(static_cast<std::size_t>(place)) ||
           domain.is_non_negative(prover, graph, live, compartment.rate, compartment.symbol);
  };
  Claim claim{Verdict::proved, "No compartment falls while it is empty, so none can go negative."};
  if (!domain.bounds().empty()) {
    claim.reason = fmt::format(
        "The initial state has {}, and no solution leaves that region. Within it no compartment "
        "falls while it is empty, so none can go negative.",
        domain.text(live.names));
  }
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    const model::Compartment& compartment = model.compartments[i];
    if (!domain.bounds().empty() && holds_in_domain(compartment)) continue;
    prover.assume(compartment.symbol, {0, 0});
    if (!prover.is_non_negative(compartment.rate)) {
      const std::string term = suspect_term(model, graph, prover, i);
      if (auto witness =
              falling_state(model, graph, live, Domain(joined(domain.bounds(), presumed)), i)) {
        return {Verdict::fails,
                fmt::format("{} can go negative: {} lowers it even when it is empty.",
                            compartment.name, term),
                std::move(*witness)};
      }
      claim = {Verdict::undecided, fmt::format("The sign of {} is not clear when {} is empty.",
                                               term, compartment.name)};
    }
    prover.assume(compartment.symbol, {0, HUGE_VAL});
  }
  return claim;
}

}  // namespace episteer::analysis
