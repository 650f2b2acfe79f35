#include <numeric>

#include <fmt/format.h>

#include "analysis/proofs/prover.hpp"
#include "analysis/proofs/region.hpp"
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

/// A state, no larger in all than the initial one, at which the empty compartment falls.
std::optional<Vector> falling_state(const Model& model, std::size_t empty) {
  const Vector initial = model.initial_values();
  const double total = std::accumulate(initial.begin(), initial.end(), 0.0);
  Nodes inputs = joined(model.states(), {model.time});
  for (const model::Control& control : model.controls) inputs.push_back(control.node);
  for (std::uint64_t trial = 0; trial < 200; ++trial) {
    Random random(5, trial);
    Vector values;
    for (std::size_t i = 0; i < initial.size(); ++i) {
      const double share = std::pow(random.uniform(), 3) / static_cast<double>(initial.size());
      values.push_back(i == empty ? 0 : (total > 0 ? total : 1) * share);
    }
    values.push_back(trial == 0 ? 0 : random.uniform(0, model.duration));
    for (const model::Control& control : model.controls) {
      const auto [low, high] = control.range.finite_part();
      values.push_back(random.below(2) == 0 ? low : high);
    }
    if (expr::evaluate(model.graph, model.compartments[empty].rate, inputs, values) < 0) {
      values.resize(initial.size());
      return values;
    }
  }
  return {};
}

}  // namespace

Claim check_positivity(const Model& model) {
  Graph graph = model.graph;
  Prover prover(model, graph, Prover::Controls::in_range);
  Claim claim{Verdict::proved, "No compartment falls while it is empty, so none can go negative."};
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    const model::Compartment& compartment = model.compartments[i];
    prover.assume(compartment.symbol, {0, 0});
    if (!prover.is_non_negative(compartment.rate)) {
      const std::string term = suspect_term(model, graph, prover, i);
      if (auto witness = falling_state(model, i)) {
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
