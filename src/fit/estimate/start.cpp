#include "fit/estimate/start.hpp"

#include <algorithm>

#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::fit {

Unknown unknown_start(const model::Model& model, const Observations& observations) {
  const Vector& times = observations.timeline.times;
  const double span = std::max(times.back() - times.front(), model.axis.one_day());
  const auto first_seen = std::ranges::find_if(
      observations.points, [](const DataPoint& point) { return point.value != 0; });
  const double latest =
      first_seen == observations.points.end() ? times.back() : times[first_seen->row];

  model::Constant start = model.constants(Entry::of("estimate", "start")).front();
  // At the first row itself the model has counted nothing, which no loss for counts can take.
  constexpr double least_share_before = 0.05;
  if (start.value >= latest) start.value = latest - least_share_before * span;
  constexpr double spans_before = 2;
  const model::Range range{std::min({0.0, start.value, times.front()}) - spans_before * span,
                           latest};
  start.range = range;
  const double size = span / 4;
  return {std::move(start), range, size, size};
}

void hold_until_start(model::Model& model, expr::Nodes& outputs, double lead) {
  using expr::Op;
  expr::Graph& graph = model.graph;
  const expr::Term clock = graph(model.time);
  const expr::Node origin = graph(*model.free_start) + lead;
  const auto once_started = [&](expr::Node rate) -> expr::Node {
    return clock.apply(Op::less, origin).apply(Op::choose, expr::zero, rate);
  };

  std::vector<expr::Node*> further;
  for (expr::Node& output : outputs) further.push_back(&output);
  model.substitute(expr::Nodes{clock}, expr::Nodes{clock - origin}, std::move(further));
  model.event_origin = origin;
  for (model::Compartment& compartment : model.compartments) {
    compartment.rate = once_started(compartment.rate);
  }

  expr::Nodes from;
  expr::Nodes to;
  for (const expr::Node node : expr::reachable(graph, outputs)) {
    const Op op = graph.op(node);
    if (op != Op::cumulative && op != Op::per_period && op != Op::peak_day) continue;
    const expr::Node operand =
        expr::substitute(graph, expr::Node(graph.operands(node)[0]), from, to);
    from.push_back(node);
    to.push_back(op == Op::peak_day ? graph(graph.make(op, operand)) - origin
                                    : graph(graph.make(op, once_started(operand))));
  }
  outputs = expr::substitute(graph, outputs, from, to);
}

}  // namespace episteer::fit
