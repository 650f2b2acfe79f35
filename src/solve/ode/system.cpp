#include "solve/ode/system.hpp"

#include <algorithm>

#include "expr/derivative.hpp"
#include "solve/equations.hpp"
#include "solve/ode/tangents.hpp"

namespace episteer::solve {
namespace {

Tangents tangents_of(Equations& equations) {
  return {equations.graph, equations.sensitivities ? equations.parameters : NodeSpan()};
}

kernel::Signature signature_for(Equations& equations, const LockedRates& locked, NodeSpan outputs) {
  Tangents tangents = tangents_of(equations);
  const Nodes weights = tangents.of_inputs(nodes_of(locked.surfaces, &SwitchingSurface::weight));
  const Nodes components = tangents.of_inputs(equations.states);
  return {joined({equations.parameters, locked.segment,
                  nodes_of(locked.surfaces, &SwitchingSurface::off_surface), weights}),
          equations.time, components, tangents.of_outputs(outputs)};
}

kernel::Function compile_initial(Equations& equations) {
  const Nodes values = tangents_of(equations).of_outputs(equations.initial);
  return {equations.graph,
          {equations.parameters, equations.time, {}, values},
          kernel::Backend::interpreter};
}

/// The derivative in time along solutions.
Nodes rate_of_change(Equations& equations, const LockedRates& locked, NodeSpan values) {
  const Nodes fixed(equations.parameters.size(), expr::zero);
  return expr::directional_derivative(
      equations.graph, values,
      joined({{&equations.time, 1}, equations.states, equations.parameters}),
      joined({{&expr::one, 1}, locked.rates, fixed}));
}

bool varies_in_time(const Equations& equations, const LockedRates& locked) {
  const Nodes inputs = joined({equations.parameters, equations.states});
  Nodes watched = locked.rates;
  if (!equations.events.empty())
    watched = joined({watched, nodes_of(locked.surfaces, &SwitchingSurface::level)});
  const Dependence uses(equations.graph, watched, equations.time, {}, inputs);
  return std::ranges::any_of(watched, [&](Node rate) { return uses[rate].time; });
}

}  // namespace

System::System(Equations given)
    : equations(std::move(given)),
      breakpoints(equations),
      locked(lock_modes(equations)),
      signature(signature_for(equations, locked, locked.rates)),
      initial(compile_initial(equations)),
      rates(equations.graph, signature),
      uses_time(varies_in_time(equations, locked)) {
  if (!locked.stairs.empty()) {
    const Nodes arguments = nodes_of(locked.stairs, &LockedStair::argument);
    const Nodes outputs = joined({nodes_of(locked.stairs, &LockedStair::step), arguments,
                                  rate_of_change(equations, locked, arguments)});
    stairs.emplace(equations.graph, signature_for(equations, locked, outputs));
  }
  if (!equations.events.empty()) events.emplace(equations, locked, signature);
  if (surfaces() == 0) return;
  const Nodes level = nodes_of(locked.surfaces, &SwitchingSurface::level);
  const Nodes speed = rate_of_change(equations, locked, level);
  const Nodes acceleration = rate_of_change(equations, locked, speed);
  levels.emplace(equations.graph, kernel::Signature{signature.parameters, signature.time,
                                                    signature.variables, level});
  lie_derivatives.emplace(equations.graph,
                          signature_for(equations, locked, joined({level, speed, acceleration})));
}

const SparseJacobian& System::jacobian() const {
  std::call_once(jacobian_compiled_, [this] {
    Graph graph = equations.graph;
    const Nodes dense = expr::jacobian(graph, locked.rates, equations.states);
    kernel::Signature entries{signature.parameters, signature.time, signature.variables, {}};
    std::vector<std::size_t> positions;
    for (std::size_t position = 0; position < dense.size(); ++position) {
      if (dense[position] == expr::zero) continue;
      entries.outputs.push_back(dense[position]);
      positions.push_back(position);
    }
    jacobian_ = SparseJacobian{{graph, entries}, std::move(positions)};
  });
  return *jacobian_;
}

}  // namespace episteer::solve
