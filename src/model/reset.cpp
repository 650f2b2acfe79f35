#include "model/reset.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/overrides.hpp"

namespace episteer::model {

std::vector<Occurrence> occurrences(const std::string& event, double first,
                                    std::optional<double> period, double end) {
  if (!std::isfinite(first) || !(period.value_or(1) > 0)) {
    throw ComputeError(fmt::format("the event '{}' needs a finite time{}", event,
                                   period ? ", and 'every' above 0" : ""));
  }
  const double rounding = 1e-13 * end;
  std::vector<Occurrence> found;
  const double skipped = period ? std::max(std::ceil(-(first + rounding) / *period), 0.0) : 0;
  for (double k = skipped; k == 0 || period; ++k) {
    const double time = first + k * period.value_or(0);
    if (time < -rounding || time > end + rounding) break;
    if (found.size() == limits::timed_firings) {
      throw ComputeError(fmt::format(
          "the event '{}' would fire more than {} times: write so frequent a change as a flow",
          event, limits::timed_firings));
    }
    found.push_back({time < rounding ? 0 : time > end - rounding ? end : time, k});
  }
  return found;
}

Reset reset_of(const Model& model, expr::Graph& copy, const Event& event) {
  using expr::Op;
  // With 0 first, max lets a NaN through, and at a tie has the slope of the amount.
  const auto positive = [&](Node node) { return copy(expr::zero).apply(Op::max, node); };
  std::map<std::size_t, Node> demands;
  for (const Move& move : event.moves) {
    if (move.from) demands[*move.from] = copy(demands[*move.from]) + positive(move.amount);
  }
  std::map<std::size_t, Node> after;
  for (const auto& [source, demand] : demands) {
    const Node held = model.compartments[source].symbol;
    after[source] = copy(held) - positive(held).apply(Op::min, demand);
  }
  Reset reset;
  for (const Move& move : event.moves) {
    expr::Term moved = positive(move.amount);
    if (move.from) {
      const expr::Term held = positive(model.compartments[*move.from].symbol);
      const Node demand = demands[*move.from];
      moved = held.apply(Op::less, demand).apply(Op::choose, held * (moved / demand), moved);
    }
    reset.moved.push_back(moved);
    if (!move.to) continue;
    Node& value = after.try_emplace(*move.to, model.compartments[*move.to].symbol).first->second;
    value = copy(value) + moved;
  }
  for (const auto& [compartment, value] : after) {
    reset.targets.push_back(model.compartments[compartment].symbol);
    reset.values.push_back(value);
  }
  for (const EventAssignment& assignment : event.assignments) {
    reset.targets.push_back(assignment.target);
    reset.values.push_back(assignment.value);
  }
  return reset;
}

Integrand split_integrand(const Model& model, expr::Graph& copy, Node integrand,
                          expr::NodeSpan opaque) {
  Integrand parts{integrand, Nodes(model.events.size(), expr::zero)};
  const Output* used = bare_impulse(model, copy, {&integrand, 1});
  if (used == nullptr) return parts;

  Nodes inputs(opaque.begin(), opaque.end());
  Nodes between_events = inputs;
  for (const Output& impulse : model.impulses) inputs.push_back(impulse.node);
  between_events.resize(inputs.size(), expr::zero);
  parts.rate = expr::substitute(copy, integrand, inputs, between_events);

  Nodes nonlinear = expr::reachable(copy, {&integrand, 1}, opaque);
  std::erase_if(nonlinear, [&](Node node) { return !expr::is_comparison(copy.op(node)); });
  const Nodes weights = expr::gradient(copy, integrand, inputs);
  nonlinear.insert(nonlinear.end(), weights.begin() + std::ssize(opaque), weights.end());
  if (bare_impulse(model, copy, nonlinear) != nullptr) {
    reject(fmt::format("a total over time can only add up or scale what the event '{}' moves",
                       base_name(used->name)),
           fmt::format("take the total first, as in cumulative({})^2", base_name(used->name)));
  }
  for (std::size_t e = 0; e < model.events.size(); ++e) {
    const Event& event = model.events[e];
    const Nodes moved = reset_of(model, copy, event).moved;
    for (std::size_t k = 0; k < moved.size(); ++k) {
      const Node weight =
          weights[std::ranges::find(inputs, event.moves[k].impulse) - inputs.begin()];
      parts.jumps[e] = copy(parts.jumps[e]) + copy(weight) * moved[k];
    }
  }
  return parts;
}

const Output* bare_impulse(const Model& model, const expr::Graph& graph, expr::NodeSpan roots) {
  if (model.impulses.empty()) return nullptr;
  Nodes integrals = expr::reachable(graph, roots);
  std::erase_if(integrals, [&](Node node) {
    return graph.op(node) != expr::Op::cumulative && graph.op(node) != expr::Op::per_period;
  });
  const Nodes used = expr::reachable(graph, roots, integrals);
  const auto found = std::ranges::find_if(model.impulses, [&](const Output& impulse) {
    return std::ranges::binary_search(used, impulse.node);
  });
  return found != model.impulses.end() ? &*found : nullptr;
}

}  // namespace episteer::model
