#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "sections/control/parts.hpp"
#include "sections/control/policy_start.hpp"
#include "simulation/totals.hpp"

namespace episteer::sections {
namespace {

using control::Result;
using linalg::Vector;
using report::PanelGrid;

/// The time after which a series is level to the eye.
double settling_time(const report::Series& series) {
  const double visible = 0.003 * linalg::max_abs(series.y);
  std::size_t k = series.y.size() - 1;
  while (k > 0 && std::abs(series.y[k - 1] - series.y.back()) <= visible) --k;
  return series.x[k];
}

PanelGrid with_and_without(const model::Model& model, const std::vector<simulation::Total>& totals,
                           const Result& result, const std::optional<Result>& uncontrolled) {
  PanelGrid grid;
  for (const simulation::Total& total : totals) {
    report::XyChart panel{.title = total.title, .x = report::time_axis(model.axis)};
    if (uncontrolled) {
      panel.series.push_back({"Without control", uncontrolled->paths.times,
                              total.of(uncontrolled->paths.states), report::Style::dashed,
                              report::grey});
    }
    panel.series.push_back({"With optimal control", result.curves.times,
                            total.of(result.curves.states), report::Style::line, 0});
    if (model.compartments[total.compartments[0]].infected)
      panel.y.scale = report::Scale::automatic;
    mark_policy_start(panel, model);
    grid.panels.push_back(std::move(panel));
  }
  return grid;
}

/// "old" for v[old].
std::string group_in(const std::string& name) {
  const std::size_t open = name.find('[');
  return open == std::string::npos ? "" : name.substr(open + 1, name.size() - open - 2);
}

}  // namespace

report::XyChart control_panel(const model::Control& control, const report::Axis& time) {
  const bool described = !control.about.empty() && control.name == control.base_name;
  return {.title = described ? control.name + ": " + control.about : control.name,
          .x = time,
          .y = std::isfinite(control.range.low) ? report::Axis{.min = control.range.low}
                                                : report::Axis{}};
}

report::Series control_series(const Result& result, std::size_t control) {
  const solve::InputSignal& drive = result.controls;
  return {.x = drive.times,
          .y = drive.values.column(control),
          .style = drive.linear ? report::Style::line : report::Style::steps};
}

std::string crop_idle_time(const TimeAxis& axis, PanelGrid& grid) {
  double settled = 0;
  double end = 0;
  for (const report::XyChart& panel : grid.panels) {
    for (const report::Series& series : panel.series) {
      settled = std::max(settled, settling_time(series));
      end = std::max(end, series.x.back());
    }
  }
  const double shown = std::ceil(1.1 * settled);
  if (shown == 0 || shown > end / 2) return {};
  for (report::XyChart& panel : grid.panels) panel.x.max = shown;
  return fmt::format(" The first {} of {} are shown; after that they stay level.", rounded(shown),
                     axis.span(rounded(end)));
}

report::Figure controls_figure(const model::Model& model, const Result& result) {
  PanelGrid grid;
  for (const std::size_t i : result.free) {
    grid.panels.push_back(control_panel(model.controls[i], report::time_axis(model.axis)));
    grid.panels.back().series = {control_series(result, i)};
  }
  const std::string cropped = crop_idle_time(model.axis, grid);
  return {"controls", "The optimal controls." + cropped, std::move(grid)};
}

std::vector<report::Figure> effect_figures(const model::Model& model, const Result& result,
                                           const std::optional<Result>& uncontrolled) {
  std::vector<report::Figure> figures{
      {"controlled_compartments",
       fmt::format("Each compartment under the optimal controls{}.",
                   model.groups.empty() ? "" : ", summed over the groups"),
       with_and_without(model, simulation::compartment_totals(model), result, uncontrolled)}};
  if (model.groups.empty() || model.infected().empty()) return figures;
  PanelGrid by_group =
      with_and_without(model, simulation::group_totals(model), result, uncontrolled);
  for (report::XyChart& panel : by_group.panels) panel.y.label = "Infected";
  figures.push_back({"controlled_by_group",
                     fmt::format("The infected ({}) in each group, under the optimal controls.",
                                 simulation::species_totals(model)[0].title),
                     std::move(by_group)});
  return figures;
}

report::Figure costates_figure(const model::Model& model, const Result& result) {
  const control::Paths& paths = result.paths;
  PanelGrid grid;
  // The groups of one name share a panel.
  const auto add = [&](const std::string& title, const std::string& name, Vector values) {
    if (grid.panels.empty() || grid.panels.back().title != title) {
      grid.panels.push_back({.title = title, .x = report::time_axis(model.axis)});
    }
    grid.panels.back().series.push_back({group_in(name), paths.times, std::move(values)});
  };
  add("Hamiltonian", "", paths.hamiltonian);
  // It is often constant, and an axis that fitted it closely would show only the mesh's error.
  const auto [least, most] = std::ranges::minmax(paths.hamiltonian);
  if (least > 0) grid.panels.back().y.min = 0;
  if (most < 0) grid.panels.back().y.max = 0;
  for (std::size_t j = 0; j < result.free.size(); ++j) {
    const model::Control& control = model.controls[result.free[j]];
    add("Switching, " + control.base_name, control.name, paths.switching.column(j));
  }
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    const model::Compartment& compartment = model.compartments[i];
    add("Costate, " + compartment.base_name, compartment.name, paths.costates.column(i));
  }
  return {
      "costates",
      "The paths behind Pontryagin's conditions. A costate is the rise in J for one more in the "
      "compartment. A switching function is the Hamiltonian's slope in a control: unless a "
      "constraint on the controls binds, it is positive where the control is at its lower bound, "
      "negative at its upper bound, and between them zero but "
      "for a ripple that the mesh causes.",
      std::move(grid)};
}

}  // namespace episteer::sections
