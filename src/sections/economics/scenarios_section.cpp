#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "model/overrides.hpp"
#include "report/render.hpp"
#include "sections/control/parts.hpp"
#include "sections/control/policy_start.hpp"
#include "sections/economics/sections.hpp"

namespace episteer::sections {
namespace {

bool has_optimum(const economics::ScenarioOutcome& outcome) { return outcome.optimum.has_value(); }

/// If the scenarios start on different dates, each is drawn against the time since its own start.
report::Axis shared_time_axis(const model::Model& model) {
  for (const std::string& name : economics::compared_scenarios(model)) {
    const auto& changes = model::scenario(*model.file, model::Entry::of("scenario", name));
    if (std::ranges::count(changes, "start", &model::Entry::key) > 0)
      return report::time_axis({model.axis.unit});
  }
  return report::time_axis(model.axis);
}

report::Table outcome_table(const economics::Scenarios& scenarios) {
  const bool optimised = std::ranges::any_of(scenarios.outcomes, has_optimum);
  const bool epidemic = !scenarios.species.empty();
  report::Table table{"scenarios", "Scenarios side by side", {"Scenario", "Changes"}};
  if (epidemic) table.header.emplace_back("R0 at the start");
  for (const simulation::Total& each : scenarios.species)
    table.header.push_back("Peak of " + each.title);
  const bool seasonal = std::ranges::any_of(
      scenarios.outcomes, [](const auto& outcome) { return !std::isnan(outcome.seasonal_r0); });
  if (seasonal) table.header.emplace_back("Seasonal R0");
  if (optimised) table.header.insert(table.header.end(), {"J, no controls", "J, optimal", "Cost"});
  if (optimised && epidemic) table.header.emplace_back("Infections averted");
  for (const economics::ScenarioOutcome& outcome : scenarios.outcomes) {
    std::vector<report::Cell> row{outcome.name, outcome.changes};
    if (epidemic && !outcome.times.empty()) row.emplace_back(outcome.r0);
    for (const auto& each : outcome.species) row.emplace_back(each.peak, 3);
    if (seasonal && !outcome.times.empty()) row.emplace_back(outcome.seasonal_r0);
    if (outcome.optimum) {
      row.insert(row.end(),
                 {outcome.none->objective, outcome.optimum->objective, outcome.optimum->cost});
      if (epidemic)
        row.emplace_back(outcome.none->host_infections - outcome.optimum->host_infections);
    }
    row.resize(table.header.size(), NAN);
    table.rows.push_back(std::move(row));
  }
  return table;
}

bool look_alike(const report::Series& a, const report::Series& b) {
  const double visible = 0.003 * linalg::max_abs(a.y);
  return a.x == b.x && std::ranges::equal(a.y, b.y, [&](double u, double v) {
           return std::abs(u - v) <= visible;
         });
}

/// Gives each scenario the same colour in every figure, and the base case black.
report::Series styled(report::Series series, const economics::Scenarios& scenarios,
                      const economics::ScenarioOutcome& outcome) {
  const auto place = static_cast<int>(&outcome - scenarios.outcomes.data());
  series.name = outcome.name;
  series.colour = place == 0 ? report::black : place <= report::black ? place - 1 : place;
  return series;
}

/// Draws the base case on top, and leaves out the scenarios that would lie under it. Returns a
/// sentence for the caption if there were any.
std::string bring_base_forward(report::PanelGrid& grid) {
  std::size_t left_out = 0;
  for (report::XyChart& panel : grid.panels) {
    if (panel.series.empty() || panel.series[0].colour != report::black) continue;
    report::Series base = panel.series[0];
    left_out += std::erase_if(panel.series,
                              [&](const report::Series& each) { return look_alike(base, each); }) -
                1;
    panel.series.push_back(std::move(base));
  }
  return left_out == 0 ? "" : " Where a scenario is not drawn, it is the same as the base case.";
}

report::Figure controls_figure(const model::Model& model, const economics::Scenarios& scenarios) {
  report::PanelGrid grid;
  for (std::size_t j = 0; j < model.controls.size(); ++j) {
    report::XyChart panel = control_panel(model.controls[j], shared_time_axis(model));
    for (const economics::ScenarioOutcome& outcome : scenarios.outcomes) {
      if (!outcome.optimum) continue;
      panel.series.push_back(styled(control_series(*outcome.optimum, j), scenarios, outcome));
    }
    grid.panels.push_back(std::move(panel));
  }
  std::string caption =
      "The optimal controls under each scenario." + crop_idle_time(model.axis, grid);
  caption += bring_base_forward(grid);
  return {"scenario_controls", caption, std::move(grid)};
}

void add_species_panels(report::PanelGrid& grid, const model::Model& model,
                        const economics::Scenarios& scenarios, std::size_t species) {
  const simulation::Total& infected = scenarios.species[species];
  report::XyChart baseline{.title = model.controls.empty() ? "" : "Controls at their baselines",
                           .x = shared_time_axis(model),
                           .y = {infected.title, report::Scale::automatic}};
  report::XyChart optimal{.title = "Optimal controls", .x = baseline.x, .y = baseline.y};
  for (const economics::ScenarioOutcome& outcome : scenarios.outcomes) {
    if (outcome.times.empty()) continue;
    baseline.series.push_back(
        styled({.x = outcome.times, .y = outcome.species[species].values}, scenarios, outcome));
    if (!outcome.optimum) continue;
    const control::Paths& paths = outcome.optimum->curves;
    // Each scenario has a past of its own, up to the start of the policy.
    report::Series series = baseline.series.back();
    series.x.resize(std::ranges::lower_bound(series.x, paths.times[0]) - series.x.begin());
    series.y.resize(series.x.size());
    series.x.insert(series.x.end(), paths.times.begin(), paths.times.end());
    std::ranges::copy(infected.of(paths.states), std::back_inserter(series.y));
    optimal.series.push_back(std::move(series));
  }
  if (model.policy_start > 0) optimal.vertical.push_back({model.policy_start});
  grid.panels.push_back(std::move(baseline));
  if (!optimal.series.empty()) grid.panels.push_back(std::move(optimal));
}

report::Figure infected_figure(const model::Model& model, const economics::Scenarios& scenarios) {
  report::PanelGrid grid;
  for (std::size_t k = 0; k < scenarios.species.size(); ++k)
    add_species_panels(grid, model, scenarios, k);
  const std::string remark = bring_base_forward(grid);
  return {"scenario_infected", "The infected under each scenario." + remark, std::move(grid)};
}

std::optional<std::string> finding(const economics::Scenarios& scenarios) {
  std::vector<const economics::ScenarioOutcome*> solved;
  for (const economics::ScenarioOutcome& outcome : scenarios.outcomes) {
    if (outcome.optimum) solved.push_back(&outcome);
  }
  if (solved.size() < 2) return {};
  const auto [best, worst] = std::ranges::minmax(
      solved, {}, [](const economics::ScenarioOutcome* each) { return each->optimum->objective; });
  return fmt::format("Across the scenarios, the least attainable J runs from {} ({}) to {} ({}).",
                     report::readable(best->optimum->objective), best->name,
                     report::readable(worst->optimum->objective), worst->name);
}

}  // namespace

report::Section scenarios_section(const model::Model& model,
                                  const economics::Scenarios& scenarios) {
  report::Section section{.title = "Scenarios", .warnings = scenarios.warnings};
  if (auto sentence = finding(scenarios)) section.findings.push_back(*std::move(sentence));
  explain_policy_start(section, model);
  section.add(outcome_table(scenarios));
  if (!scenarios.infections_note.empty())
    section.add(report::Callout{.text = scenarios.infections_note});
  if (std::ranges::any_of(scenarios.outcomes, has_optimum))
    section.add(controls_figure(model, scenarios));
  add_rules_by_scenario(section, scenarios);
  if (!model.infected().empty()) section.add(infected_figure(model, scenarios));
  return section;
}

}  // namespace episteer::sections
