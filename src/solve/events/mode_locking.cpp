#include "solve/events/mode_locking.hpp"

#include "expr/walk.hpp"
#include "solve/events/rewriter.hpp"

namespace episteer::solve {
namespace {

using expr::Node;

Node new_input(expr::Graph& graph) { return graph.symbol("#" + std::to_string(graph.size())); }

Dependence dependence_of(const Equations& equations, expr::NodeSpan roots) {
  return {equations.graph, roots, equations.time, equations.parameters,
          joined({equations.states, equations.driven})};
}

/// A comparison in time alone, as of the moment `when`.
Node decided_at(Equations& equations, Node comparison, Node when) {
  return expr::substitute(equations.graph, comparison,
                          joined({equations.parameters, {&equations.time, 1}}),
                          joined({equations.parameters, {&when, 1}}));
}

}  // namespace

expr::Nodes field_of(std::span<const SwitchingSurface> surfaces, Node SwitchingSurface::*field) {
  expr::Nodes nodes;
  for (const SwitchingSurface& surface : surfaces) nodes.push_back(surface.*field);
  return nodes;
}

LockedRates lock_modes(Equations& equations) {
  expr::Graph& graph = equations.graph;
  const Dependence uses = dependence_of(equations, equations.rates);
  Rewriter image(graph, uses, {});
  const Node when = new_input(graph);
  LockedRates locked{.segment = {when}};
  for (const Node driven : equations.driven) {
    const Node value = locked.segment.emplace_back(new_input(graph));
    const Node slope = locked.segment.emplace_back(new_input(graph));
    image[driven] = graph(value) + graph(slope) * (graph(equations.time) - when);
  }
  for (const Node node : uses.nodes()) {
    if (image.rewrite(node)) continue;
    // A jump whose time moves with a parameter makes the sensitivities jump, as a state's does.
    if (uses[node].variables || (equations.sensitivities && uses[node].parameters)) {
      const Node weight = new_input(graph);
      locked.surfaces.push_back(image.add_surface(node, weight, new_input(graph)));
    } else {
      image.fix(node, decided_at(equations, node, when));
    }
  }
  locked.rates = image.images_of(equations.rates);
  return locked;
}

expr::Nodes decide_by(std::span<const SwitchingSurface> surfaces, Equations& equations,
                      expr::NodeSpan outputs) {
  const Dependence uses = dependence_of(equations, outputs);
  Rewriter image(equations.graph, uses, surfaces);
  for (const Node node : uses.nodes()) {
    if (expr::is_over_time(equations.graph.op(node))) continue;
    if (!image.rewrite(node)) image.fix(node, image[node]);
  }
  return image.images_of(outputs);
}

}  // namespace episteer::solve
