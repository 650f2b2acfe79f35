#include "solve/formulate.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/reset.hpp"
#include "solve/ode/diagnosis.hpp"
#include "solve/ode/powers.hpp"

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

void add_event(Equations& equations, const model::Model& model, const model::Event& event) {
  const model::Reset reset = model::reset_of(model, equations.graph, event);
  EventEquations added{event.name, event.times, event.period, event.condition, event.at_start};
  for (const Node target : reset.targets)
    added.states.push_back(std::ranges::find(equations.states, target) - equations.states.begin());
  added.values = reset.values;
  for (const model::Move& move : event.moves) {
    added.sources.push_back(move.from);
    added.asked.push_back(move.amount);
  }
  added.moved = reset.moved;
  equations.events.push_back(std::move(added));
}

void add_integral(Equations& equations, const model::Model& model, Node integrand) {
  const Node integral = equations.graph.make(Op::cumulative, integrand);
  if (std::ranges::count(equations.states, integral) > 0) return;
  const std::string text = brief_text(equations.graph, integral);
  const auto [rate, jumps] =
      model::split_integrand(model, equations.graph, integrand, equations.states);
  for (std::size_t e = 0; e < jumps.size(); ++e) {
    if (jumps[e] == expr::zero) continue;
    equations.events[e].states.push_back(equations.states.size());
    equations.events[e].values.push_back(equations.graph(integral) + jumps[e]);
  }
  add_state(equations, integral, rate, expr::zero, text.empty() ? "cumulative(...)" : text, false);
}

/// Whether all that the rate subtracts depends on the compartment itself. If not, the compartment
/// nears 0 by cancellation, which leaves no digits to keep.
bool drains_in_proportion(const Graph& graph, const model::Compartment& compartment) {
  const std::vector<bool> uses_it = expr::dependents(graph, {&compartment.symbol, 1});
  return std::ranges::all_of(expr::terms(graph, compartment.rate), [&](expr::SignedTerm term) {
    return term.added || uses_it[term.node.id];
  });
}

void allow_for_powers(Equations& equations) {
  equations.emptying = emptying_compartments(equations);
  // On its way to 0 such a compartment has no digits to keep.
  for (const std::size_t i : equations.emptying) equations.can_regrow[i] = false;
  // With memory, a compartment nears 0 too slowly for the slope to matter.
  std::erase_if(equations.emptying, [&](std::size_t i) {
    if (equations.order != expr::one || !is_refilled(equations, i)) return false;
    equations.refilled.push_back(equations.states[i]);
    return true;
  });
  equations.rates = continue_powers(equations, equations.rates);
  for (EventEquations& event : equations.events) {
    if (event.condition) event.condition = continue_powers(equations, {&*event.condition, 1})[0];
  }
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
  for (const auto& [name, node] : model.assigned_parameters)
    add_state(equations, node, expr::zero, graph.operands(node)[0], name, false);
  equations.event_origin = model.event_origin;
  for (const model::Event& event : model.events) add_event(equations, model, event);
  if (const model::Output* bare = model::bare_impulse(model, graph, request.outputs)) {
    reject(fmt::format("'{}' is an event, which has no value between its firings", bare->name),
           fmt::format("for what it moved, write cumulative({0}) or new({0})", bare->name));
  }
  for (const model::Flow& flow : model.flows) equations.labels.emplace(flow.rate, flow.name);
  for (const Node node :
       expr::reachable(graph, request.outputs, joined({request.free, request.driven}))) {
    if (graph.op(node) == Op::cumulative || graph.op(node) == Op::per_period) {
      add_integral(equations, model, graph.operands(node)[0]);
    }
  }
  equations.counts_individuals = lists_infected || !model.flows.empty();
  allow_for_powers(equations);
  return equations;
}

}  // namespace episteer::solve
