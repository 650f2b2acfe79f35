#include "solve/formulate.hpp"

#include <algorithm>

#include "expr/walk.hpp"
#include "solve/ode/diagnosis.hpp"

namespace episteer::solve {
namespace {

void add_state(Equations& equations, Node state, Node rate, Node initial, std::string name,
               bool can_regrow) {
  equations.states.push_back(state);
  equations.rates.push_back(rate);
  equations.initial.push_back(initial);
  equations.names.push_back(std::move(name));
  equations.can_regrow.push_back(can_regrow);
}

void add_integral(Equations& equations, Node integrand) {
  const Node integral = equations.graph.make(Op::cumulative, integrand);
  if (std::ranges::count(equations.states, integral) > 0) return;
  const std::string text = brief_text(equations.graph, integral);
  add_state(equations, integral, integrand, expr::zero, text.empty() ? "cumulative(...)" : text,
            false);
}

/// Whether all that the rate subtracts depends on the compartment itself. If not, the compartment
/// nears 0 by cancellation, which leaves no digits to keep.
bool drains_in_proportion(const Graph& graph, const model::Compartment& compartment) {
  const std::vector<bool> uses_it = expr::dependents(graph, {&compartment.symbol, 1});
  return std::ranges::all_of(expr::terms(graph, compartment.rate), [&](expr::SignedTerm term) {
    return term.added || uses_it[term.node.id];
  });
}

}  // namespace

Equations formulate(const model::Model& model, const Graph& graph, const Request& request) {
  Equations equations{.graph = graph,
                      .time = model.time,
                      .order = model.order,
                      .compartments = model.compartments.size(),
                      .parameters = request.free,
                      .driven = request.driven,
                      .sensitivities = request.sensitivities,
                      .axis = model.axis};
  const bool lists_infected = !model.infected().empty();
  for (const model::Compartment& compartment : model.compartments) {
    add_state(equations, compartment.symbol, compartment.rate, compartment.initial.node,
              compartment.name,
              lists_infected ? compartment.infected : drains_in_proportion(graph, compartment));
  }
  for (const model::Flow& flow : model.flows) equations.labels.emplace(flow.rate, flow.name);
  for (const Node node :
       expr::reachable(graph, request.outputs, joined({request.free, request.driven}))) {
    if (graph.op(node) == Op::cumulative || graph.op(node) == Op::per_period) {
      add_integral(equations, graph.operands(node)[0]);
    }
  }
  return equations;
}

}  // namespace episteer::solve
