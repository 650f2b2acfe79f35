#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "sections/control/parts.hpp"
#include "sections/control/policy_start.hpp"
#include "sections/economics/compare_figures.hpp"
#include "simulation/totals.hpp"

namespace episteer::sections {
namespace {

using economics::Comparison;
using economics::SolvedStrategy;

/// The infected compartments, or all where the model names none.
std::vector<simulation::Total> totals_to_draw(const model::Model& model) {
  constexpr std::size_t most_panels = 6;
  std::vector<simulation::Total> totals = simulation::compartment_totals(model);
  if (model.infected().empty()) return totals;
  std::erase_if(totals, [&](const simulation::Total& each) {
    return !model.compartments[each.compartments[0]].infected;
  });
  return totals.size() <= most_panels ? totals : simulation::species_totals(model);
}

/// A compartment's name, with its unit if it has one; or else a sum as written.
std::string quantity_of(const model::Model& model, const simulation::Total& total) {
  const model::Compartment& first = model.compartments[total.compartments.front()];
  if (first.base_name != model.compartments[total.compartments.back()].base_name)
    return total.title;
  const std::string& unit = first.initial.unit;
  return unit.empty() ? first.base_name : fmt::format("{} ({})", first.base_name, unit);
}

/// The first of the strategies is `none`.
report::XyChart curves_panel(const Comparison& comparison, const simulation::Total& total,
                             std::span<const SolvedStrategy* const> strategies) {
  const model::Model& model = *comparison.model;
  report::XyChart panel{.title = total.title,
                        .x = report::time_axis(model.axis),
                        .y = {quantity_of(model, total), report::Scale::automatic}};
  for (const SolvedStrategy* each : strategies) {
    panel.series.push_back({each->name(), each->course.times, total.of(each->course.states),
                            panel.series.empty() ? report::Style::dashed : report::Style::line,
                            strategies.size() == 2 && !panel.series.empty()
                                ? 0
                                : colour_of(comparison, each->name())});
  }
  mark_policy_start(panel, model);
  return panel;
}

/// The groups of a control share a panel.
void add_control_panels(report::PanelGrid& grid, const Comparison& comparison,
                        const SolvedStrategy& solved) {
  const model::Model& model = *comparison.model;
  const economics::Course& course = solved.course;
  std::vector<std::size_t> used = solved.strategy.controls;
  for (const auto& fixed : solved.strategy.fixed) used.push_back(fixed.control);
  std::ranges::sort(used);
  const auto earlier =
      std::ranges::lower_bound(course.times, model.policy_start) - course.times.begin();
  std::string last_name;
  for (const std::size_t j : used) {
    model::Control control = model.controls[j];
    const linalg::Vector values = course.controls.column(j);
    report::Series series{
        .x = {course.times.begin() + earlier, course.times.end()},
        .y = {values.begin() + earlier, values.end()},
        .style = solved.result.controls.linear ? report::Style::line : report::Style::steps};
    if (control.name != control.base_name)
      series.name = std::exchange(control.name, control.base_name);
    if (control.name != std::exchange(last_name, control.name)) {
      grid.panels.push_back(control_panel(control, report::time_axis(model.axis)));
      report::XyChart& panel = grid.panels.back();
      panel.y.label = control.name;
      panel.x.min = 0;  // As in the panels of the epidemic, which go back to before the policy.
      if (model.policy_start > 0) panel.vertical.push_back({model.policy_start});
    }
    grid.panels.back().series.push_back(std::move(series));
  }
}

report::Figure strategy_figure(const Comparison& comparison, const SolvedStrategy& solved) {
  const model::Model& model = *comparison.model;
  report::PanelGrid grid;
  add_control_panels(grid, comparison, solved);
  for (const simulation::Total& total : totals_to_draw(model))
    grid.panels.push_back(
        curves_panel(comparison, total, std::array{&comparison.solved[0], &solved}));
  const model::Strategy& strategy = solved.strategy;
  const char* kind = strategy.fixed.empty()      ? "optimal "
                     : strategy.controls.empty() ? "fixed "
                                                 : "";
  return {"strategy_" + solved.name(),
          fmt::format(
              "The strategy {}: its {}{}, and the epidemic with it and with none.", solved.name(),
              kind, strategy.controls.size() + strategy.fixed.size() > 1 ? "controls" : "control"),
          std::move(grid)};
}

report::Figure overlay_figure(const Comparison& comparison,
                              std::vector<const SolvedStrategy*> shown) {
  const std::size_t count = shown.size() - 1;
  constexpr std::size_t most_curves = 15;  // All the subsets of four controls.
  std::string caption = "The epidemic under each strategy.";
  if (count > most_curves) {
    shown.resize(1 + most_curves);
    caption += fmt::format(" The first {} of {} are shown.", most_curves, count);
  }
  report::PanelGrid grid;
  for (const simulation::Total& total : totals_to_draw(*comparison.model))
    grid.panels.push_back(curves_panel(comparison, total, shown));
  if (grid.panels.size() == 1) return {"strategies_overlaid", caption, std::move(grid.panels[0])};
  return {"strategies_overlaid", caption, std::move(grid)};
}

}  // namespace

int colour_of(const Comparison& comparison, const std::string& strategy) {
  if (strategy == "none") return report::grey;
  std::vector<std::string> names = mapped(comparison.model->strategies, &model::Strategy::name);
  if (comparison.allocation) {
    names = mapped(comparison.allocation->rules, &economics::Plan::name);
  }
  const int place = static_cast<int>(std::ranges::find(names, strategy) - names.begin());
  return place < report::black ? place : place + 1;
}

std::vector<report::Figure> course_figures(const Comparison& comparison) {
  std::vector<const SolvedStrategy*> distinct;
  for (const SolvedStrategy& each : comparison.solved) {
    const auto& all = comparison.ranking.strategies;
    if (std::ranges::find(all, each.name(), &economics::Ranked::name)->same_as.empty())
      distinct.push_back(&each);
  }
  if (distinct.size() < 2) return {};
  // The colours follow the order of the file.
  std::ranges::sort(distinct, {}, [&](const SolvedStrategy* each) {
    return colour_of(comparison, each->name());
  });
  std::vector<report::Figure> figures;
  if (distinct.size() > 2) figures.push_back(overlay_figure(comparison, distinct));
  for (const SolvedStrategy* each : std::span(distinct).subspan(1))
    figures.push_back(strategy_figure(comparison, *each));
  return figures;
}

}  // namespace episteer::sections
