#include "model/policy.hpp"

#include <fmt/format.h>

#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/read/scope.hpp"

namespace episteer::model {
namespace {

/// A baseline may read other controls, which are then at their baselines too.
Nodes baselines_of(Graph& graph, const Nodes& controls) {
  const Nodes written =
      expr::nodes_of(controls, [&](Node control) { return graph.operands(control)[0]; });
  Nodes baselines = written;
  while (expr::depends_on(graph, baselines, controls))
    baselines = expr::substitute(graph, baselines, controls, written);
  return baselines;
}

}  // namespace

void read_policy_start(Scope& scope) {
  Model& model = scope.model;
  const Entry* from = scope.overrides.find(keys::policy_start);
  if (from == nullptr) return;
  const double time = model.time_of(*from);
  if (!(time >= 0 && time < model.duration)) {
    reject(from->place,
           fmt::format("the policy would begin {}, but the model runs from {} to {}",
                       model.axis.on(time), model.axis.text(0), model.axis.text(model.duration)),
           time < 0 ? "begin it later" : "let the model run on for as long as the policy counts");
  }
  if (time > 0 && model.features().is_fractional()) {
    reject(from->place, "a policy cannot begin after t = 0 in a model with a fractional order",
           "such a model remembers its past, so it cannot be restarted from its state");
  }
  model.policy_start = time;
}

Nodes full_state(const Model& model) {
  Nodes state = model.states();
  for (const Output& parameter : model.assigned_parameters) state.push_back(parameter.node);
  return state;
}

Model restarted(const Model& model, std::span<const double> state) {
  const double delay = model.policy_start;
  Model later = model;
  Graph& graph = later.graph;
  later.policy_start = 0;
  later.duration -= delay;
  later.axis.shift += delay;
  auto value = state.begin();
  for (Compartment& compartment : later.compartments) {
    compartment.initial.value = *value++;
    compartment.initial.node =
        graph.named(compartment.name + "(0)", graph.constant(compartment.initial.value));
  }
  // The controls stand for themselves, so that they stay the nodes that the model lists.
  Nodes from = expr::nodes_of(model.controls, &Control::node);
  Nodes to = from;
  std::vector<Node*> targets;
  for (Output& parameter : later.assigned_parameters) {
    from.push_back(parameter.node);
    parameter.node = graph.named(parameter.name, graph.constant(*value++));
    to.push_back(parameter.node);
  }
  for (Event& event : later.events) {
    for (Node& time : event.times) time = graph(time) - delay;
    for (EventAssignment& assignment : event.assignments) targets.push_back(&assignment.target);
  }
  from.push_back(model.time);
  to.push_back(graph(model.time) + delay);
  later.names["t"] = {{model.time}};  // Some tables are read only later, by these names.
  later.substitute(from, to, std::move(targets));
  return later;
}

void wait_for_policy(Model& model, Nodes& outputs) {
  if (model.policy_start == 0) return;
  Graph& graph = model.graph;
  const expr::Term is_early = graph(model.time).apply(Op::less, graph.constant(model.policy_start));

  const Nodes controls = expr::nodes_of(model.controls, &Control::node);
  Nodes held = baselines_of(graph, controls);
  for (std::size_t i = 0; i < held.size(); ++i)
    held[i] = is_early.apply(Op::choose, held[i], controls[i]);
  model.substitute(controls, held);
  outputs = expr::substitute(graph, outputs, controls, held);

  constexpr double below_any_peak = -1e100;
  Nodes from;
  Nodes to;
  for (const Node node : expr::reachable(graph, outputs)) {
    const Op op = graph.op(node);
    if (!expr::is_over_time(op) || op == Op::final_value) continue;
    const Node operand = expr::substitute(graph, Node(graph.operands(node)[0]), from, to);
    const bool is_integral = op == Op::cumulative || op == Op::per_period;
    const Node early = is_integral ? expr::zero : graph.constant(below_any_peak);
    from.push_back(node);
    to.push_back(graph.make(op, is_early.apply(Op::choose, early, operand)));
  }
  outputs = expr::substitute(graph, outputs, from, to);
}

}  // namespace episteer::model
