#include "economics/allocation/campaign.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/structure/populations.hpp"
#include "base/progress.hpp"
#include "control/problem.hpp"
#include "economics/cost_effectiveness/discount.hpp"
#include "economics/cost_effectiveness/measure.hpp"
#include "expr/derivative.hpp"
#include "expr/walk.hpp"
#include "model/groups/contacts.hpp"

namespace episteer::economics {
namespace {

using expr::Node;
using expr::Nodes;
using expr::Op;
using expr::Term;
using model::Entry;
using model::Model;

std::vector<std::size_t> vaccination_controls(const Model& model, const Entry& settings) {
  const Entry* named = settings.find("control");
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < model.controls.size(); ++i) {
    const model::Control& control = model.controls[i];
    if (control.name != control.base_name &&
        (named == nullptr || named->as_text() == control.base_name)) {
      found.push_back(i);
    }
  }
  if (const Entry* table = model.section("control");
      table != nullptr && table->find("end") != nullptr)
    reject(table->find("end")->place, "[allocation] cannot have a free end");
  if (!found.empty() && found.size() == model.groups.size() &&
      model.controls[found[0]].range.low == 0 && std::isfinite(model.controls[found[0]].range.high))
    return found;
  reject(named != nullptr ? named->place : settings.key_place,
         "[allocation] needs one control that is per group, with a finite range from 0",
         "write v = { range = [0, 1], per_group = true }; of several, choose one with control = "
         "\"v\"");
}

/// A number, or an expression with one value or one for each group.
Nodes by_group(Model& model, const Entry& entry) {
  Nodes nodes;
  if (entry.kind == Entry::Kind::list && entry.items.size() == model.groups.size()) {
    for (const Entry& item : entry.items) nodes.push_back(model.scalar(model.graph, item));
    return nodes;
  }
  for (const model::Output& output : model.outputs(model.graph, entry))
    nodes.push_back(output.node);
  nodes.resize(model.groups.size(), nodes[0]);
  return nodes;
}

/// Evaluates a node in a state in which no compartment is empty, to tell which way each term
/// points.
double at_full_state(const Model& model, Node node) {
  linalg::Vector values = model.initial_values();
  for (double& value : values) value += 1;
  return control::value_at(model, node, model.duration, std::move(values));
}

/// Finds whom the control takes from. One that takes regardless of how many are left must be kept
/// from driving them negative.
Campaign::Group read_group(Model& model, std::size_t index, const Entry& settings) {
  checkpoint();
  expr::Graph& graph = model.graph;
  const model::Control control = model.controls[index];
  Campaign::Group group{index, expr::zero};
  std::optional<Node> emptying;  // The control that would empty a source in a day.
  const Nodes slopes = expr::jacobian(graph, model.rates(), {&control.node, 1});
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    if (slopes[i] == expr::zero || !(at_full_state(model, slopes[i]) < 0)) continue;
    const model::Compartment& source = model.compartments[i];
    const Term taken = -graph(slopes[i]);
    group.doses_per_unit = graph(group.doses_per_unit) + taken;
    const Term own = at_least_zero(graph(source.symbol)) / (at_least_zero(taken) + division_guard);
    emptying = emptying ? own.apply(Op::min, *emptying) : own;
    if (at_full_state(model,
                      expr::substitute(graph, taken, {&source.symbol, 1}, Nodes{expr::zero})) > 0) {
      model.constraints.push_back({source.name + " left", source.symbol, expr::zero, false, false});
    }
  }
  if (!emptying || expr::depends_on(graph, group.doses_per_unit, {&control.node, 1})) {
    reject(settings.key_place,
           fmt::format("{} must move people at a rate in proportion to it", control.name),
           "write a flow such as \"S -> V : v * S\"");
  }
  group.eligible = at_least_zero(graph(group.doses_per_unit)) * *emptying;
  group.doses = graph(group.doses_per_unit) * control.node;
  return group;
}

Nodes coverage_caps(Model& model, const Entry& settings) {
  Nodes sizes = model::group_sizes(model);
  if (const Entry* given = settings.find("population")) sizes = by_group(model, *given);
  const Entry* coverage = settings.find("coverage");
  if (coverage == nullptr) return sizes;
  const Nodes shares = by_group(model, *coverage);
  for (std::size_t group = 0; group < sizes.size(); ++group) {
    const double share = expr::evaluate(model.graph, shares[group]);
    if (!(share >= 0 && share <= 1))
      reject(coverage->place, "'coverage' must be a share from 0 to 1");
    sizes[group] = model.graph(shares[group]) * sizes[group];
  }
  return sizes;
}

/// A counter such as the dead also holds those from before the policy, but its growth does not.
Node since_policy_start(Model& model, Node total) {
  expr::Graph& graph = model.graph;
  if (model.policy_start == 0 || graph.op(total) != Op::final_value) return total;
  const Node counter = graph.operands(total)[0];
  if (!is_running_total(model, graph, counter)) return total;
  return graph.make(Op::cumulative, expr::directional_derivative(graph, {&counter, 1},
                                                                 model.states(), model.rates())[0]);
}

void read_outcomes(Campaign& campaign, const Entry& settings) {
  Model& model = campaign.model;
  const auto total_of = [&](std::string_view key) -> std::optional<Node> {
    const Entry* entry = settings.find(key);
    if (entry == nullptr) return {};
    return since_policy_start(model, over_the_run(model, model.graph, *entry));
  };
  Campaign::Outcomes& outcomes = campaign.outcomes;
  outcomes.deaths = total_of("deaths");
  const std::optional<Node> cases = total_of("cases");
  outcomes.cases =
      cases ? *cases
            : model.graph.make(Op::cumulative, analysis::host_infections(model, model.graph).rate);
  const Entry* peak = settings.find("peak");
  const std::vector<analysis::Indices> species = analysis::infected_by_species(model);
  campaign.tracked_name = peak != nullptr      ? peak->as_text()
                          : species.size() > 1 ? "the infected hosts"
                                               : "the infected";
  for (const std::size_t i : species.empty() ? analysis::Indices() : species[0]) {
    campaign.tracked = model.graph(campaign.tracked) + model.compartments[i].symbol;
  }
  if (peak != nullptr) campaign.tracked = model.scalar(model.graph, *peak);
  outcomes.peak = model.graph.make(Op::peak, campaign.tracked);
  if (!model.burden) {
    model.burden = expr::zero;
    model.final_cost = outcomes.deaths.value_or(outcomes.cases);
  }
  OutcomeMeasure measure = read_measure(model);
  outcomes.compared = measure.totals();
  model.graph = std::move(measure.graph);
  outcomes.objective = measure.objective;
}

void count_doses(Campaign& campaign, const Nodes& caps) {
  Model& model = campaign.model;
  expr::Graph& graph = model.graph;
  Node daily = expr::zero;
  for (std::size_t g = 0; g < campaign.groups.size(); ++g) {
    Campaign::Group& group = campaign.groups[g];
    const std::string name = fmt::format("doses given[{}]", model.groups[g]);
    const Node given = graph.symbol(name);
    model.compartments.push_back({name,
                                  "doses given",
                                  g,
                                  false,
                                  given,
                                  group.doses,
                                  {name, graph.named(name + "(0)", expr::zero), 0, false}});
    group.remaining = at_least_zero(graph(caps[g]) - given);
    // With memory a count can fall again, so its cap must hold throughout, not just at the end.
    const bool at_end = model.features().is_ode();
    model.constraints.push_back({fmt::format("coverage[{}]", model.groups[g]),
                                 at_end ? graph.make(Op::final_value, given) : given, caps[g], true,
                                 at_end});
    daily = graph(daily) + group.doses;
  }
  model.constraints.push_back({"supply", daily, campaign.supply, true, false});
  campaign.outcomes.doses = graph.make(Op::cumulative, daily);
}

}  // namespace

Campaign read_campaign(const Model& model) {
  const Entry& settings = *model.section("allocation");
  settings.allow_keys(
      {"control", "supply", "coverage", "population", "deaths", "cases", "peak", "rules"});
  const std::vector<std::size_t> controls = vaccination_controls(model, settings);
  Campaign campaign{.model = model, .rules = read_rules(model, settings.find("rules"))};
  Model& own = campaign.model;
  own.constraints.clear();
  for (std::size_t i = 0; i < own.controls.size(); ++i) {
    const bool vaccinates = std::ranges::count(controls, i) > 0;
    own.controls[i].off = vaccinates ? expr::zero : own.graph.operands(own.controls[i].node)[0];
  }
  const Entry& supply = settings.require("supply");
  campaign.supply = own.scalar(own.graph, supply);
  if (!(at_full_state(own, campaign.supply) >= 0))
    reject(supply.place, "the supply cannot be negative");
  for (const std::size_t index : controls)
    campaign.groups.push_back(read_group(own, index, settings));
  read_outcomes(campaign, settings);
  count_doses(campaign, coverage_caps(own, settings));
  return campaign;
}

}  // namespace episteer::economics
