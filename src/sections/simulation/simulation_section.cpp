#include "sections/simulation/simulation_section.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/render.hpp"
#include "simulation/totals.hpp"
#include "solve/outputs/peak.hpp"

namespace episteer::sections {
namespace {

report::PanelGrid panels(const simulation::Simulation& simulation,
                         const std::vector<simulation::Total>& totals) {
  const linalg::Matrix states = simulation.states();
  report::PanelGrid grid;
  for (const simulation::Total& total : totals) {
    grid.panels.push_back(
        {.title = total.title,
         .x = report::time_axis(simulation.axis),
         .series = {{.x = simulation.times, .y = total.of(states), .colour = 0}}});
  }
  return grid;
}

report::Figure compartments_figure(const model::Model& model,
                                   const simulation::Simulation& simulation) {
  return {"simulation",
          fmt::format("Each compartment over time{}{}.",
                      model.groups.empty() ? "" : ", summed over the groups",
                      model.controls.empty() ? "" : ", with the controls at their baselines"),
          panels(simulation, simulation::compartment_totals(model))};
}

report::Figure groups_figure(const model::Model& model, const simulation::Simulation& simulation) {
  report::PanelGrid grid = panels(simulation, simulation::group_totals(model));
  for (report::XyChart& panel : grid.panels)
    panel.y.label = model.infected().empty() ? "Size" : "Infected";
  return {"simulation_by_group",
          model.infected().empty() ? "The size of each group."
                                   : fmt::format("The infected ({}) in each group.",
                                                 simulation::species_totals(model)[0].title),
          std::move(grid)};
}

std::string peak_in_words(const simulation::Simulation& simulation,
                          const simulation::InfectedPeak& peak) {
  const TimeAxis& axis = simulation.axis;
  if (peak.day == 0) {
    return fmt::format("never exceeds its initial {}, and is {} {}",
                       report::readable(peak.value, 3), report::readable(peak.last, 3),
                       axis.at_end());
  }
  if (peak.day == simulation.times.back())
    return fmt::format("is still rising {}, at {}", axis.at_end(), report::readable(peak.value, 3));
  // A curve that creeps up to its limit has no day that means anything.
  if (peak.last > peak.value - 1e-5 * std::abs(peak.value) && simulation.events.empty() &&
      peak.day < (1 - 1e-2) * simulation.times.back())
    return fmt::format("levels off at about {}", report::roughly(peak.value));
  return fmt::format("peaks at about {} {}{}", report::roughly(peak.value),
                     axis.at(solve::rounded_time(axis, peak.day)),
                     axis.start ? " (" + axis.date_text(peak.day) + ")" : "");
}

std::string peak_finding(const model::Model& model, const simulation::Simulation& simulation) {
  std::vector<std::string> clauses;
  for (const auto& peak : simulation.peaks)
    clauses.push_back(peak.sum + " " + peak_in_words(simulation, peak));
  return fmt::format("Among the infected{}, {}.",
                     model.controls.empty() ? "" : ", with the controls at their baselines",
                     join(clauses, "; "));
}

report::Table firings_table(const simulation::Simulation& simulation) {
  report::Table table{"events",
                      "The events of this run",
                      {"Event", "Times fired", "First", "Last", "Moved in all"}};
  for (const simulation::EventHistory& event : simulation.events) {
    const auto when = [&](std::size_t k) {
      return event.times.empty() ? "" : simulation.axis.text(event.times[k]);
    };
    table.rows.push_back({event.name,
                          event.times.size(),
                          when(0),
                          when(event.times.size() - 1),
                          {event.total_moved, 6}});
  }
  return table;
}

}  // namespace

report::Section simulation_section(const model::Model& model,
                                   const simulation::Simulation& simulation) {
  report::Section section{.title = "Course of the epidemic", .warnings = simulation.warnings};
  if (model.infected().empty()) {
    section.title = "Solution";
  } else {
    section.findings.push_back(peak_finding(model, simulation));
  }
  section.add(compartments_figure(model, simulation));
  if (!model.groups.empty()) section.add(groups_figure(model, simulation));
  if (!simulation.events.empty()) section.add(firings_table(simulation));
  return section;
}

}  // namespace episteer::sections
