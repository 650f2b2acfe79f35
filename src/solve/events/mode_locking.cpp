#include "solve/events/mode_locking.hpp"

#include "base/error.hpp"
#include "expr/walk.hpp"
#include "solve/events/breakpoints.hpp"
#include "solve/events/rewriter.hpp"

namespace episteer::solve {
namespace {

Node new_input(Graph& graph) { return graph.symbol("#" + std::to_string(graph.size())); }

Dependence dependence_of(const Equations& equations, NodeSpan roots) {
  return {equations.graph, roots, equations.time, equations.parameters,
          joined({equations.states, equations.driven})};
}

/// A comparison or a staircase in time alone, as of the moment `when`.
Node decided_at(Equations& equations, Node comparison, Node when) {
  return expr::substitute(equations.graph, comparison,
                          joined({equations.parameters, {&equations.time, 1}}),
                          joined({equations.parameters, {&when, 1}}));
}

/// Holds the staircase on the step that it has at `when`. What is left of mod is a straight line.
LockedStair lock_staircase(Equations& equations, Rewriter& image, Node staircase, Node when) {
  Graph& graph = equations.graph;
  const auto [a, b, c] = graph.operands(staircase);
  const Node step = decided_at(equations, step_of(graph, staircase), when);
  if (graph.op(staircase) != Op::mod) {
    image.fix(staircase, step);
    return {step, image[a]};
  }
  image[staircase] = graph(image[a]) - graph(image[b]) * step;
  return {step, graph(image[a]) / image[b]};
}

/// The jump of such a staircase would have two causes, and the sensitivities would miss one.
void refuse_staircases_of_surfaces(const Graph& graph, const LockedRates& locked) {
  const Nodes weights = nodes_of(locked.surfaces, &SwitchingSurface::weight);
  if (!expr::depends_on(graph, nodes_of(locked.stairs, &LockedStair::argument), weights)) return;
  reject("derivatives cannot be taken through floor, ceil or mod of a condition whose time varies",
         "move the condition outside the function, or keep its time fixed");
}

/// A staircase's steps are found before the run, and no condition follows their movement.
void refuse_staircase_with_events(const Equations& equations, const Dependence& uses,
                                  Node staircase) {
  if (!equations.sensitivities || !uses[staircase].parameters) return;
  for (const EventEquations& event : equations.events) {
    if (!event.condition || !expr::depends_on(equations.graph, *event.condition, staircase))
      continue;
    reject(
        "derivatives cannot be taken through floor, ceil or mod of an estimate in the condition "
        "of the event '" +
            event.name + "'",
        "write its times with 'at' and 'every'");
  }
}

}  // namespace

LockedRates lock_modes(Equations& equations) {
  Graph& graph = equations.graph;
  const Nodes conditions = equations.conditions();
  const Dependence uses = dependence_of(equations, joined({equations.rates, conditions}));
  Rewriter image(graph, uses, {});
  const Node when = new_input(graph);
  LockedRates locked{.segment = {when}};
  for (const Node driven : equations.driven) {
    const Node value = locked.segment.emplace_back(new_input(graph));
    const Node slope = locked.segment.emplace_back(new_input(graph));
    image[driven] = graph(value) + graph(slope) * (graph(equations.time) - when);
  }
  for (const Node node : uses.nodes()) {
    if (expr::is_staircase(graph.op(node)) && uses[node].time) {
      if (!equations.events.empty()) refuse_staircase_with_events(equations, uses, node);
      const LockedStair stair = lock_staircase(equations, image, node, when);
      if (equations.sensitivities && uses[node].parameters) locked.stairs.push_back(stair);
      continue;
    }
    if (image.rewrite(node)) continue;
    // A jump whose time moves with a parameter makes the sensitivities jump, as a state's does.
    if (uses[node].variables || (equations.sensitivities && uses[node].parameters)) {
      const Node weight = new_input(graph);
      locked.surfaces.push_back(image.add_surface(node, weight, new_input(graph)));
    } else {
      image.fix(node, decided_at(equations, node, when));
    }
  }
  if (!locked.stairs.empty()) refuse_staircases_of_surfaces(graph, locked);
  locked.rates = image.images_of(equations.rates);
  locked.conditions = image.images_of(conditions);
  return locked;
}

Nodes decide_by(std::span<const SwitchingSurface> surfaces, Equations& equations,
                NodeSpan outputs) {
  const Dependence uses = dependence_of(equations, outputs);
  Rewriter image(equations.graph, uses, surfaces);
  for (const Node node : uses.nodes()) {
    if (expr::is_over_time(equations.graph.op(node))) continue;
    if (!image.rewrite(node)) image.fix(node, image[node]);
  }
  return image.images_of(outputs);
}

}  // namespace episteer::solve
