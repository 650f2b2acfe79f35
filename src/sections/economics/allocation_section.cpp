#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "report/render.hpp"
#include "sections/control/policy_start.hpp"
#include "sections/economics/sections.hpp"

namespace episteer::sections {
namespace {

using economics::Allocation;
using economics::Plan;
using report::readable;

struct Outcome {
  std::string name;
  double Plan::*value;
};

std::vector<Outcome> outcomes_of(const Allocation& allocation) {
  std::vector<Outcome> outcomes{
      {"deaths", &Plan::deaths}, {"cases", &Plan::cases}, {"peak", &Plan::peak}};
  if (std::isnan(allocation.none.deaths)) outcomes.erase(outcomes.begin());
  return outcomes;
}

std::vector<std::string> findings(const Allocation& allocation) {
  std::vector<std::string> sentences;
  for (const Outcome& outcome : outcomes_of(allocation)) {
    const Plan& best = allocation.best_rule(outcome.value);
    sentences.push_back(fmt::format(
        "Of the priority rules, {} gives the {}: {}, against {} without vaccination.", best.name,
        outcome.name == "peak" ? "lowest peak of " + allocation.tracked_name
                               : "fewest " + outcome.name,
        readable(best.*outcome.value, 3), readable(allocation.none.*outcome.value, 3)));
  }
  if (allocation.optimal) {
    const Plan& best = allocation.best_rule(&Plan::objective);
    sentences.push_back(fmt::format(
        "The optimal allocation brings the objective to {}, against {} for the best rule, {}.",
        readable(allocation.optimal->objective), readable(best.objective), best.name));
  }
  sentences[0] = from_policy_start(allocation.model, sentences[0]);
  return sentences;
}

report::Table plans_table(const Allocation& allocation) {
  report::Table table{"allocation", "The plans, least objective first", {"Plan", "J", "Doses"}};
  for (const Outcome& outcome : outcomes_of(allocation)) {
    table.header.insert(table.header.end(), {outcome.name, "% less"});
  }
  std::vector<const Plan*> plans = allocation.plans();
  std::ranges::stable_sort(plans, {}, &Plan::objective);
  for (const Plan* plan : plans) {
    std::vector<report::Cell> row{plan->name, {plan->objective, 5}, {plan->total_doses, 3}};
    for (const Outcome& outcome : outcomes_of(allocation)) {
      row.insert(row.end(),
                 {plan->*outcome.value, {allocation.percent_averted(*plan, outcome.value), 3}});
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

/// Stacked, with neighbouring groups pooled where there are too many to tell apart by colour.
report::XyChart doses_panel(const Allocation& allocation, const Plan& plan) {
  constexpr std::size_t most_layers = 8;
  const std::vector<std::string>& groups = allocation.model.groups;
  const std::size_t pooled = (groups.size() + most_layers - 1) / most_layers;
  report::XyChart panel{.title = plan.name,
                        .x = report::time_axis(allocation.model.axis),
                        .y = {"Doses " + allocation.model.axis.per_unit()}};
  linalg::Vector top(allocation.times.size());
  for (std::size_t first = 0; first < groups.size(); first += pooled) {
    const std::size_t last = std::min(first + pooled, groups.size()) - 1;
    const linalg::Vector bottom = top;
    for (std::size_t group = first; group <= last; ++group)
      linalg::add_scaled(top, 1, plan.doses.column(group));
    const std::string name = first == last ? groups[first] : groups[first] + " to " + groups[last];
    panel.bands.push_back(
        {.name = name, .x = allocation.times, .lower = bottom, .upper = top, .solid = true});
  }
  return panel;
}

report::Figure doses_figure(const Allocation& allocation) {
  report::PanelGrid grid;
  for (const Plan* plan : allocation.plans()) {
    if (plan != &allocation.none) grid.panels.push_back(doses_panel(allocation, *plan));
  }
  return {"allocation_doses", "Who gets the doses under each plan.", std::move(grid)};
}

report::Figure epidemic_figure(const Allocation& allocation) {
  report::XyChart chart{.x = report::time_axis(allocation.model.axis),
                        .y = {allocation.tracked_name}};
  for (const Plan* plan : allocation.plans())
    chart.series.push_back({plan->name, allocation.times, plan->tracked});
  chart.series[0].colour = report::grey;
  mark_policy_start(chart, allocation.model);
  return {"allocation_course", "The epidemic under each plan.", std::move(chart)};
}

report::Table schedule_table(const Allocation& allocation, const Plan& plan) {
  report::Table table{"doses_" + plan.name,
                      fmt::format("Doses {} under {}", allocation.model.axis.per_unit(), plan.name),
                      {"time"},
                      {},
                      true};
  table.header.insert(table.header.end(), allocation.model.groups.begin(),
                      allocation.model.groups.end());
  for (std::size_t k = 0; k < allocation.times.size(); ++k) {
    std::vector<report::Cell>& row = table.rows.emplace_back(1, allocation.times[k]);
    row.insert(row.end(), plan.doses.row(k).begin(), plan.doses.row(k).end());
  }
  return table;
}

}  // namespace

report::Section allocation_section(const Allocation& allocation) {
  report::Section section{"Whom to vaccinate first", {}, findings(allocation)};
  explain_policy_start(section, allocation.model);
  section.add(report::Paragraph{
      std::string("Every plan has the same ") +
      (allocation.model.axis.counts_days() ? "daily " : "") +
      "supply and the same cap on coverage. A rule serves its groups "
      "in order, and moves on when one is done. The optimal allocation may share the doses in any "
      "way, so as to make the objective J least; it need not be the best on the other outcomes."});
  section.add(plans_table(allocation));
  section.add(doses_figure(allocation));
  section.add(epidemic_figure(allocation));
  if (allocation.optimal) section.add(schedule_table(allocation, *allocation.optimal));
  return section;
}

void add_rules_by_scenario(report::Section& section, const economics::Scenarios& scenarios) {
  const std::optional<Allocation>& base = scenarios.outcomes[0].rules;
  if (!base) return;
  for (const Outcome& outcome : outcomes_of(*base)) {
    report::Table table{
        "rules_" + outcome.name,
        fmt::format("Per cent by which each rule lowers the {}, against no vaccination",
                    outcome.name),
        {"Scenario"}};
    for (const Plan& rule : base->rules) table.header.push_back(rule.name);
    table.header.emplace_back("Best");
    for (const economics::ScenarioOutcome& scenario : scenarios.outcomes) {
      if (!scenario.rules) continue;
      std::vector<report::Cell>& row = table.rows.emplace_back(1, scenario.name);
      for (const Plan& rule : scenario.rules->rules)
        row.emplace_back(scenario.rules->percent_averted(rule, outcome.value), 3);
      row.emplace_back(scenario.rules->best_rule(outcome.value).name);
    }
    section.add(std::move(table));
  }
}

}  // namespace episteer::sections
