#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"
#include "fit/result.hpp"
#include "report/render.hpp"
#include "sections/model/sections.hpp"

namespace episteer::sections {
namespace {

using expr::Formula;
using model::Model;

/// A grouped model shows only its first group's formulas.
bool is_shown(const Model& model, const std::string& name) {
  return !name.ends_with(']') || name.ends_with("[" + model.groups[0] + "]");
}

std::string outline(const Model& model) {
  std::string text =
      "The model has " + counted(model.section("compartments")->items.size(), "compartment");
  if (!model.groups.empty()) {
    text += fmt::format(" in each of {} ({})", counted(model.groups.size(), "group"),
                        join(model.groups, ", "));
  }
  text += ", and runs for " + model.axis.span(rounded(model.duration));
  if (model.axis.start) text += " from " + model.axis.date_text(0);
  text +=
      model.axis.counts_days() ? "." : fmt::format(". Its rates are per {}.", model.axis.word());
  if (const model::Entry* infected = model.section("infected")) {
    const std::vector<std::string> names = mapped(infected->as_list(), &model::Entry::text);
    if (!names.empty()) text += fmt::format(" The infected are in {}.", list_in_words(names));
  }
  if (model.features().is_fractional()) {
    text += fmt::format(" Its derivatives are Caputo derivatives of order {}.",
                        rounded(model.order_value()));
  }
  if (!model.groups.empty())
    text += fmt::format(" The equations are shown for {}.", model.groups[0]);
  return text;
}

report::Formulas equations(const Model& model) {
  const expr::Graph& graph = model.graph;
  report::Formulas formulas;
  for (const model::Compartment& compartment : model.compartments) {
    if (compartment.group > 0) continue;
    const Formula name = Formula::name(compartment.name);
    const Formula left = model.order == expr::one
                             ? expr::time_derivative(name)
                             : expr::time_derivative(name, to_formula(graph, model.order));
    formulas.lines.push_back(equation(left, to_formula(graph, compartment.rate)));
  }
  return formulas;
}

/// The names that the equations and outputs lean on: definitions, and flows that others use.
report::Formulas definitions(const Model& model) {
  using enum model::Role;
  const expr::Nodes used =
      expr::reachable(model.graph, model.expressions({dynamics, objective, output}));
  report::Formulas formulas;
  for (const auto* outputs : {&model.definitions, &model.flow_totals}) {
    for (const auto& [name, node] : *outputs) {
      if (!is_shown(model, name) || !std::ranges::binary_search(used, node)) continue;
      formulas.lines.push_back(
          equation(Formula::name(name), to_formula(model.graph, model.graph.operands(node)[0])));
    }
  }
  return formulas;
}

/// What a table says of a constant, with the formula of a derived one.
std::string meaning(const Model& model, const model::Constant& constant) {
  std::vector<std::string> parts;
  if (!constant.about.empty()) parts.push_back(constant.about);
  if (std::ranges::count(model.assigned_parameters, constant.name, &model::Output::name) > 0)
    parts.emplace_back("until an event sets it");
  if (constant.derived)
    parts.push_back("= " + to_text(model.graph, model.graph.operands(constant.node)[0]));
  for (const model::Schedule& schedule : model.schedules) {
    const std::size_t at = constant.name.find('@');
    if (at == std::string::npos || !schedule.name.starts_with(constant.name.substr(0, at)))
      continue;
    if (!expr::depends_on(model.graph, schedule.node, {&constant.node, 1})) continue;
    const double day = schedule.times.at(std::stoul(constant.name.substr(at + 1)) - 1);
    parts.push_back(schedule.linear ? model.axis.on(day) : "from " + model.axis.text(day));
    if (schedule.repeat)
      parts.back() += ", and every " + model.axis.span(rounded(*schedule.repeat));
    break;
  }
  return join(parts, "; ");
}

/// Null unless the constant has the value that the fit gave it.
const fit::Estimate* estimate_of(const model::Constant& constant, const fit::Result* fitted) {
  if (fitted == nullptr) return nullptr;
  const auto found = std::ranges::find(fitted->estimates, constant.name, &fit::Estimate::name);
  return found != fitted->estimates.end() && found->value == constant.value ? &*found : nullptr;
}

std::string interval_text(const fit::Estimate* estimate) {
  if (estimate == nullptr) return {};
  const auto [lower, upper] = estimate->interval;
  if (std::isnan(lower) && std::isnan(upper)) return "not found";
  const auto end = [](double value) {
    return std::isfinite(value) ? report::readable(value, 3) : "no bound";
  };
  return end(lower) + " to " + end(upper);
}

/// Adds a column of text, unless it would be blank.
void add_column(report::Table& table, const std::string& heading,
                const std::vector<std::string>& cells) {
  if (std::ranges::all_of(cells, &std::string::empty)) return;
  table.header.push_back(heading);
  for (std::size_t i = 0; i < cells.size(); ++i) table.rows[i].emplace_back(cells[i]);
}

void add_constants(report::Section& section, const Model& model, const fit::Result* fitted,
                   report::Table table, const std::vector<model::Constant>& constants) {
  constexpr std::size_t most_rows_unfolded = 50;
  std::vector<std::string> intervals;
  std::vector<std::string> sources;
  for (const model::Constant& constant : constants) {
    const fit::Estimate* estimate = estimate_of(constant, fitted);
    table.rows.push_back(
        {constant.name, {constant.value, estimate != nullptr ? 4 : 6}, meaning(model, constant)});
    intervals.push_back(interval_text(estimate));
    sources.push_back(estimate != nullptr ? "fitted" : constant.source);
  }
  add_column(table, "Unit", mapped(constants, &model::Constant::unit));
  add_column(table, "Source", sources);
  if (fitted != nullptr) add_column(table, rounded(100 * fitted->level) + "% interval", intervals);
  if (constants.size() > most_rows_unfolded) {
    section.add(report::Details{table.caption, {table}});
  } else if (!constants.empty()) {
    section.add(std::move(table));
  }
}

void add_time_tables(report::Section& section, const Model& model) {
  report::Table table{.caption = "Parameters from tables",
                      .header = {"Parameter", "File", "Rows", "From", "To", "Meaning"}};
  std::vector<model::Schedule> tables = model.schedules;
  std::erase_if(tables, [](const model::Schedule& each) { return each.file.empty(); });
  for (const model::Schedule& rows : tables) {
    std::string text = rows.about + (rows.about.empty() ? "" : "; ");
    text += rows.linear ? "linear between rows" : "in steps";
    if (rows.repeat) text += ", repeating every " + model.axis.span(rounded(*rows.repeat));
    table.rows.push_back({rows.name, rows.file, std::to_string(rows.times.size()),
                          model.axis.text(rows.times.front()), model.axis.text(rows.times.back()),
                          text});
  }
  add_column(table, "Unit", mapped(tables, &model::Schedule::unit));
  add_column(table, "Source", mapped(tables, &model::Schedule::source));
  if (!table.rows.empty()) section.add(std::move(table));
}

report::Table control_table(const Model& model) {
  const expr::Graph& graph = model.graph;
  report::Table table{.caption = "Controls",
                      .header = {"Control", "Range", "Baseline", "Off",
                                 "Cost " + model.axis.per_unit(), "Meaning"}};
  for (const model::Control& control : model.controls) {
    if (!is_shown(model, control.name)) continue;
    table.rows.push_back(
        {control.name,
         fmt::format("{} to {}", rounded(control.range.low), rounded(control.range.high)),
         to_text(graph, graph.operands(control.node)[0]), to_text(graph, control.off),
         to_text(graph, control.cost), control.about});
  }
  return table;
}

report::Formulas goals(const Model& model) {
  const auto line = [&](std::string_view label, expr::Node node) {
    return equation(Formula::words(label), to_formula(model.graph, node));
  };
  report::Formulas formulas;
  if (model.burden.value_or(expr::zero) != expr::zero)
    formulas.lines.push_back(line("burden", *model.burden));
  if (model.final_cost != expr::zero)
    formulas.lines.push_back(line("final cost", model.final_cost));
  for (const model::Constraint& constraint : model.constraints) {
    if (!is_shown(model, constraint.name)) continue;
    formulas.lines.push_back(Formula::words(constraint.name + ": ") +
                             equation(to_formula(model.graph, constraint.quantity),
                                      to_formula(model.graph, constraint.limit),
                                      constraint.equality ? "=" : constraint.relation()));
  }
  return formulas;
}

}  // namespace

report::Section model_section(const Model& model, const fit::Result* fitted) {
  report::Section section{.title = "Model", .symbols = {"R0"}};
  for (const auto& entry : model.names) section.symbols.insert(entry.first);
  if (const model::Entry* about = model.section("about"))
    section.add(report::Paragraph{about->as_text()});
  section.add(report::Paragraph{outline(model)});
  if (auto figure = flow_diagram(model)) section.add(*std::move(figure));
  section.add(equations(model));
  if (report::Formulas defined = definitions(model); !defined.lines.empty()) {
    section.add(report::Paragraph{"where"});
    section.add(std::move(defined));
  }
  if (!model.events.empty()) section.add(events_table(model));
  add_constants(section, model, fitted,
                {"compartments", "Compartments", {"Compartment", "Initial value", "Meaning"}},
                mapped(model.compartments, &model::Compartment::initial));
  add_constants(section, model, fitted,
                {"parameters", "Parameters", {"Parameter", "Value", "Meaning"}}, model.parameters);
  add_time_tables(section, model);
  if (!model.controls.empty()) section.add(control_table(model));
  if (report::Formulas lines = goals(model); !lines.lines.empty()) {
    section.add(report::Paragraph{"Apart from the controls' costs, a policy is judged by:"});
    section.add(std::move(lines));
  }
  return section;
}

}  // namespace episteer::sections
