#include "solve/ode/resets.hpp"

#include <algorithm>

#include "expr/walk.hpp"
#include "model/ties.hpp"
#include "solve/ode/tangents.hpp"

namespace episteer::solve {
namespace {

NodeSpan differentiated(const Equations& equations) {
  return equations.sensitivities ? equations.parameters : NodeSpan();
}

kernel::Function compile_event_times(Equations& equations) {
  Nodes times{equations.event_origin};
  for (const EventEquations& event : equations.events) {
    times.insert(times.end(), event.times.begin(), event.times.end());
    times.push_back(event.period.value_or(expr::zero));
  }
  times = Tangents(equations.graph, differentiated(equations)).of_outputs(times);
  return {equations.graph,
          {equations.parameters, equations.time, {}, times},
          kernel::Backend::interpreter};
}

}  // namespace

// These run once for each firing, which is too seldom to be worth machine code.
CompiledEvents::CompiledEvents(Equations& equations, const LockedRates& locked,
                               const kernel::Signature& of_rates)
    : times(compile_event_times(equations)),
      conditions(equations.graph,
                 {of_rates.parameters, of_rates.time, of_rates.variables, locked.conditions},
                 kernel::Backend::interpreter) {
  const Nodes inputs = joined({equations.states, equations.parameters, equations.driven});
  const auto settled = [&](NodeSpan nodes) {
    return model::settle_ties(equations.graph, equations.time, nodes, inputs);
  };
  Tangents tangents(equations.graph, differentiated(equations));
  tangents.hold_fixed(equations.driven);
  const Nodes components = tangents.of_inputs(equations.states);
  const Nodes time = tangents.of_inputs({&equations.time, 1});
  kernel::Signature signature{equations.parameters, equations.time,
                              joined({components, std::span(time).subspan(1), equations.driven})};
  for (const EventEquations& event : equations.events) {
    signature.outputs = joined(
        {tangents.of_outputs(settled(event.values)), settled(event.asked), settled(event.moved)});
    resets.emplace_back(equations.graph, signature, kernel::Backend::interpreter);
  }
  for (const Node condition : locked.conditions) {
    const Nodes used = expr::reachable(equations.graph, {&condition, 1});
    std::vector<std::size_t>& own = surfaces.emplace_back();
    for (std::size_t k = 0; k < locked.surfaces.size(); ++k) {
      if (std::ranges::binary_search(used, locked.surfaces[k].weight)) own.push_back(k);
    }
  }
}

}  // namespace episteer::solve
