#include "economics/cost_effectiveness/measure.hpp"

#include <fmt/format.h>

#include "analysis/structure/populations.hpp"
#include "base/text.hpp"
#include "economics/cost_effectiveness/discount.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::economics {
namespace {

using expr::Node;
using expr::Op;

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
    const Node total = over_the_run(model, graph, *averted);
    measure.harms = {{expr::to_text(graph, total), total}};
  } else if (!model.infected().empty()) {
    const analysis::HostInfections infections = analysis::host_infections(model, graph);
    measure.harms = {{"infections", graph.make(Op::cumulative, infections.rate)}};
    measure.notes.push_back(what_is_counted(model, infections));
  } else {
    measure.harms = {{"burden", total_burden(model, graph)}};
  }
}

void read_named_harms(OutcomeMeasure& measure, const model::Model& model,
                      const model::Entry& settings) {
  const model::Entry& effects = settings.require("effects");
  if (settings.find("averted") != nullptr) {
    reject(effects.key_place, "[compare] has both 'averted' and 'effects'", "keep one of them");
  }
  if (effects.kind != model::Entry::Kind::table || effects.items.empty()) {
    reject(effects.place, "'effects' must give each effect a name",
           R"(write effects = { cases = "infection", deaths = "death" })");
  }
  measure.are_named = true;
  std::vector<std::string> meanings;
  for (const model::Entry& effect : effects.items) {
    measure.harms.push_back({effect.key, over_the_run(model, measure.graph, effect)});
    meanings.push_back(fmt::format(
        "`{}` as {}", expr::to_text(measure.graph, measure.harms.back().node), effect.key));
  }
  measure.notes.push_back(fmt::format("The effects count {}.", list_in_words(meanings)));
}

void apply_discount(OutcomeMeasure& measure, const model::Model& model, const model::Entry& rate) {
  measure.discount = model.number(rate);
  if (!(measure.discount >= 0 && measure.discount < 1)) {
    reject(rate.place, "'discount' must be a rate per year, from 0 to below 1",
           "for 3% a year, write discount = 0.03");
  }
  measure.cost = discounted(model, measure.graph, measure.cost, measure.discount);
  for (auto& [name, total] : measure.harms) {
    const Node present = discounted(model, measure.graph, total, measure.discount);
    if (present == total && measure.discount > 0)
      measure.notes.push_back(fmt::format("A peak is not discounted, so neither is {}.", name));
    total = present;
  }
}

}  // namespace

expr::Nodes OutcomeMeasure::totals() const {
  expr::Nodes nodes{cost};
  for (const model::Output& harm : harms) nodes.push_back(harm.node);
  return nodes;
}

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
  if (settings.find("effects") != nullptr) {
    read_named_harms(measure, model, settings);
  } else {
    choose_harm(measure, model, settings.find("averted"));
  }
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
  if (const model::Entry* rate = settings.find("discount")) apply_discount(measure, model, *rate);
  return measure;
}

}  // namespace episteer::economics
