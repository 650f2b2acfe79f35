#include "economics/cost_effectiveness/measure.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/structure/populations.hpp"
#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/reset.hpp"

namespace episteer::economics {
namespace {

using expr::Node;
using expr::Op;

/// Whether the node is made of counters alone, such as deaths: they hold a total already.
bool is_running_total(const model::Model& model, const expr::Graph& graph, Node node) {
  const expr::Nodes used = expr::reachable(graph, {&node, 1});
  const expr::Nodes read = expr::reachable(graph, model.expressions({model::Role::dynamics}));
  if (model::bare_impulse(model, graph, {&node, 1}) != nullptr) return false;
  return std::ranges::none_of(model.states(), [&](Node state) {
    return std::ranges::binary_search(used, state) && std::ranges::binary_search(read, state);
  });
}

Node total_burden(const model::Model& model, expr::Graph& graph) {
  return graph(model.burden.value_or(expr::zero)).apply(Op::cumulative) + model.final_cost;
}

std::string what_is_counted(const model::Model& model, const analysis::HostInfections& infections) {
  std::vector<std::string> routes;
  for (const model::NewInfections::Route& route : infections.routes) {
    if (model.compartments[route.target].group == 0) add_once(routes, route.name);
  }
  return fmt::format(
      "Infections are the total of {}, with any reinfections. {}{}To count something else, set "
      "`averted` under [compare].",
      list_in_words(routes), infections.note, infections.note.empty() ? "" : " ");
}

void choose_harm(OutcomeMeasure& measure, const model::Model& model, const model::Entry* averted) {
  expr::Graph& graph = measure.graph;
  if (averted != nullptr) {
    measure.harm = over_the_run(model, graph, *averted);
    measure.harm_name = expr::to_text(graph, measure.harm);
  } else if (!model.infected().empty()) {
    const analysis::HostInfections infections = analysis::host_infections(model, graph);
    measure.harm = graph.make(Op::cumulative, infections.rate);
    measure.notes.push_back(what_is_counted(model, infections));
    measure.harm_name = "infections";
  } else {
    measure.harm = total_burden(model, graph);
    measure.harm_name = "burden";
  }
}

}  // namespace

Node over_the_run(const model::Model& model, expr::Graph& graph, const model::Entry& quantity) {
  Node node = model.scalar(graph, quantity);
  if (expr::depends_on(graph, node, {&model.r0, 1})) {
    reject(quantity.place, "R0 is not something that a strategy averts");
  }
  expr::Nodes daily;
  expr::Nodes totals;
  for (const Node part : expr::reachable(graph, {&node, 1})) {
    if (graph.op(part) != Op::per_period) continue;
    daily.push_back(part);
    totals.push_back(graph.make(Op::cumulative, graph.operands(part)[0]));
  }
  node = expr::substitute(graph, node, daily, totals);
  if (expr::uses(graph, node, expr::is_over_time)) return node;
  return graph.make(is_running_total(model, graph, node) ? Op::final_value : Op::cumulative, node);
}

OutcomeMeasure read_measure(const model::Model& model) {
  const model::Entry no_settings;
  const model::Entry* section = model.section("compare");
  const model::Entry& settings = section != nullptr ? *section : no_settings;

  OutcomeMeasure measure{model.graph};
  choose_harm(measure, model, settings.find("averted"));
  if (model.features().is_fractional()) {
    measure.notes.emplace_back(
        "Totals are ordinary integrals of the rates. In a fractional model they are not the "
        "numbers of people moved, and can exceed the population.");
  }
  expr::Graph& graph = measure.graph;
  const expr::Nodes costs = expr::nodes_of(model.controls, &model::Control::cost);
  measure.cost = graph.make(Op::cumulative, graph.sum(costs));
  const model::Entry* cost = settings.find("cost");
  measure.cost_is_objective = cost != nullptr && cost->as_choice({"controls", "objective"}) == 1;
  measure.objective = graph(measure.cost) + total_burden(model, graph);
  if (measure.cost_is_objective) measure.cost = measure.objective;
  return measure;
}

}  // namespace episteer::economics
