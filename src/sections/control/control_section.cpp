#include "sections/control/control_section.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "sections/control/parts.hpp"
#include "sections/control/policy_start.hpp"

namespace episteer::sections {
namespace {

using control::Result;
using linalg::Vector;

report::Table totals_table(const model::Model& model, const Result& result,
                           const std::optional<Result>& uncontrolled) {
  report::Table table{.file = "control_totals",
                      .caption = fmt::format(
                          "Totals {}. The objective J is the burden plus the controls' cost.",
                          model.policy_start > 0 ? "from the start of the policy" : "over the run"),
                      .header = {"", "J", "Burden", "Cost", "Infections"}};
  const auto add = [&](const char* name, const Result& run) {
    table.rows.push_back(
        {name, {run.objective, 7}, {run.burden, 7}, {run.cost, 7}, {run.host_infections, 7}});
  };
  if (uncontrolled) add("Controls off", *uncontrolled);
  if (!result.free.empty()) add("Optimal", result);
  if (result.free.empty() && !(uncontrolled && uncontrolled->objective == result.objective))
    add("Fixed policy", result);
  return table;
}

report::Table arcs_table(const model::Model& model, const Result& result) {
  report::Table table{
      .file = "control_arcs",
      .caption = "Arcs of the controls that enter linearly.",
      .header = {"Control", "Arc", "From " + model.axis.word(), "To " + model.axis.word(),
                 "First value", "Last value", "Legendre-Clebsch"}};
  for (const control::Arc& arc : result.arcs) {
    const bool singular = arc.kind == control::Arc::Kind::singular;
    const char* check = !arc.legendre_clebsch   ? "undecided"
                        : *arc.legendre_clebsch ? "holds"
                                                : "fails";
    table.rows.push_back({model.controls[arc.control].name, name_of(arc.kind), arc.from, arc.to,
                          arc.first_value, arc.last_value, singular ? check : ""});
  }
  return table;
}

report::Table constraints_table(const Result& result) {
  report::Table table{
      .file = "control_constraints",
      .caption =
          fmt::format("A shadow price is the fall in J for each unit by which a limit is eased{}.",
                      std::ranges::any_of(result.constraints, &control::ConstraintOutcome::equality)
                          ? ", or a target is raised"
                          : ""),
      .header = {"Constraint", "Limit", "Reached", "Status", "Shadow price"}};
  for (const auto& constraint : result.constraints) {
    table.rows.push_back({constraint.name,
                          {constraint.limit, 5},
                          {constraint.reached, 5},
                          !constraint.met       ? "not met"
                          : constraint.equality ? "met"
                          : constraint.binding  ? "binds"
                                                : "slack",
                          constraint.shadow_price});
  }
  return table;
}

report::Facts evidence_facts(const Result& result) {
  const control::Evidence& evidence = result.evidence;
  report::Facts facts;
  const auto add = [&](const char* name, double value) {
    if (std::isfinite(value)) facts.items.push_back({name, {value, 2}});
  };
  add("Largest violation of Pontryagin's condition, as a share of a range", evidence.violation);
  add("Gain from minimising the Hamiltonian at every instant, as a share of J", evidence.gap);
  if (result.hold == 0)
    add("Change in J at the last refinement, as a share of J", evidence.mesh_change);
  add("Difference from the adaptive solver, as a share of J", evidence.integration_error);
  if (!result.constraints.empty())
    add("Largest excess over a limit, as a share of it", evidence.constraint_excess);
  if (!result.constraints.empty() || !result.peaks.empty())
    add("Multipliers times their constraints' slack, as a share of J", evidence.slackness);
  add(result.end_range ? "Error in the transversality condition for the end, as a share of J"
                       : "Error in the sum of a peak's multipliers, as a share of J",
      evidence.transversality);
  facts.items.push_back({"Number of intervals", evidence.intervals});
  facts.items.push_back({"Number of iterations", evidence.iterations});
  return facts;
}

void add_columns(report::Table& table, const std::string& name, const Vector& values) {
  table.header.push_back(name);
  table.rows.resize(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) table.rows[k].emplace_back(values[k]);
}

report::Table controls_table(const model::Model& model, const Result& result) {
  report::Table table{.file = "controls",
                      .caption = result.controls.linear
                                     ? "The controls, which are linear between these times."
                                     : "The controls; each value holds until the next time.",
                      .csv_only = true};
  add_columns(table, "time", result.controls.times);
  for (std::size_t i = 0; i < model.controls.size(); ++i) {
    add_columns(table, model.controls[i].name, result.controls.values.column(i));
  }
  return table;
}

report::Table paths_table(const model::Model& model, const Result& result) {
  const control::Paths& paths = result.paths;
  report::Table table{.file = "control_paths",
                      .caption = "Compartments, costates, switching functions and the Hamiltonian.",
                      .csv_only = true};
  add_columns(table, "time", paths.times);
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    add_columns(table, model.compartments[i].name, paths.states.column(i));
    add_columns(table, "costate " + model.compartments[i].name, paths.costates.column(i));
  }
  for (std::size_t j = 0; j < result.free.size(); ++j) {
    add_columns(table, "switching " + model.controls[result.free[j]].name,
                paths.switching.column(j));
  }
  add_columns(table, "Hamiltonian", paths.hamiltonian);
  return table;
}

void add_evidence(const model::Model& model, const Result& result, report::Section& section) {
  section.add(report::Heading{"Evidence"});
  section.add(report::Paragraph{
      result.converged
          ? "Converged. These are numerical checks of necessary conditions: they show a "
            "local optimum, and cannot rule out a better one elsewhere."
          : "These figures are for the last iterate, which is not an answer."});
  section.add(evidence_facts(result));
  if (!result.converged) return;
  section.add(report::Details{"Costates, switching functions and the Hamiltonian",
                              {costates_figure(model, result), paths_table(model, result)}});
}

}  // namespace

report::Section control_section(const model::Model& model,
                                const control::Explanation& explanation) {
  const auto& [result, uncontrolled, derivation, derivation_failure, infections_note, warnings] =
      explanation;
  report::Section section{.title = "Optimal control", .warnings = warnings};
  const bool optimised = result.evidence.intervals > 0;
  if (!result.failure.empty()) {
    if (!result.feasible) section.add(constraints_table(result));
    if (result.feasible) add_evidence(model, result, section);
    return section;
  }
  section.findings = control_findings(model, result, uncontrolled);
  section.findings[0] = from_policy_start(model, section.findings[0]);
  explain_policy_start(section, model);
  if (result.hold > 0) {
    section.add(report::Paragraph{
        fmt::format("The controls change only every {}.", model.axis.span(rounded(result.hold)))});
  }
  section.add(totals_table(model, result, uncontrolled));
  if (!infections_note.empty()) section.add(report::Callout{.text = infections_note});
  if (optimised && !result.free.empty()) section.add(controls_figure(model, result));
  for (report::Figure& figure : effect_figures(model, result, uncontrolled))
    section.add(std::move(figure));
  if (!result.arcs.empty()) section.add(arcs_table(model, result));
  if (!result.constraints.empty()) section.add(constraints_table(result));
  section.add(controls_table(model, result));
  for (const std::string& note : result.notes) section.add(report::Callout{.text = note});
  if (optimised) add_evidence(model, result, section);
  if (derivation) {
    report::Section derived = derivation_section(model, *derivation);
    section.add(report::Details{std::move(derived.title), std::move(derived.blocks)});
  }
  if (!derivation_failure.empty()) section.add(report::Callout{.text = derivation_failure});
  return section;
}

}  // namespace episteer::sections
