// [controls], [objective] and [constraints].

#include <fmt/format.h>

#include "expr/walk.hpp"
#include "model/read/tables.hpp"

namespace episteer::model {
namespace {

bool is_per_group(const Scope& scope, const Entry& control) {
  const Entry* flag = control.find("per_group");
  if (flag == nullptr || !flag->as_boolean()) return false;
  if (scope.model.groups.empty()) reject(flag->key_place, "'per_group' needs a model with groups");
  return true;
}

/// One of a control's terms, in the control's shape.
Value term(Scope& scope, const Entry& control, const Entry* entry) {
  const Value value = entry != nullptr ? scope.lower_instant(*entry) : Value{{expr::zero}};
  if (is_per_group(scope, control)) return scope.spread(value);
  return entry != nullptr ? Value{{single(value, *entry)}} : value;
}

Value define_control(Scope& scope, const Entry& entry) {
  entry.allow_keys({"range", "cost", "baseline", "off", "about", "per_group"});
  const Entry* given = scope.overrides.find(entry.key);
  const Value baseline = term(scope, entry, given != nullptr ? given : entry.find("baseline"));
  std::function<Value(const Entry&)> read_part;
  if (is_per_group(scope, entry))
    read_part = [&](const Entry& part) { return scope.lower_instant(part); };
  Value value = scope.name_elements(entry.key, baseline, read_part);
  const Entry* about = entry.find("about");
  for (const Output& element : elements(scope.model, entry.key, value)) {
    scope.model.controls.push_back({.name = element.name,
                                    .base_name = entry.key,
                                    .node = element.node,
                                    .about = about != nullptr ? about->as_text() : ""});
  }
  return value;
}

Constraint make_constraint(const Model& model, const Output& comparison, const Entry& entry) {
  const Op op = model.graph.op(comparison.node);
  const std::array sides = model.graph.operands(comparison.node);
  const bool equality = op == Op::equal;
  const bool is_negation = equality && expr::is_comparison(model.graph.op(sides[0]));
  if (!expr::is_comparison(op) || is_negation || !depends_on_state(model, comparison.node)) {
    reject(entry.place, fmt::format("'{}' must set a limit on the course of the model", entry.key),
           "write \"H <= 5000\" or \"cumulative(vaccination) <= 2e5\"");
  }
  const bool at_most = depends_on_state(model, sides[0]);
  Node quantity = sides[at_most ? 0 : 1];
  // To cap a peak is to cap the quantity at all times.
  if (at_most && !equality && model.graph.op(quantity) == Op::peak)
    quantity = model.graph.operands(quantity)[0];
  const Node limit = sides[at_most ? 1 : 0];
  const bool on_total = expr::uses(model.graph, quantity, expr::is_over_time) ||
                        expr::uses(model.graph, limit, expr::is_over_time);
  if (equality && !on_total) {
    reject(
        entry.place, fmt::format("'{}' is an equality that would hold at all times", entry.key),
        "an equality fixes a total, as in \"final(x) == 1\" or \"cumulative(u) == 5\"; to tie two "
        "controls together, write one in terms of the other");
  }
  return {comparison.name, quantity, limit, at_most || equality, on_total, equality};
}

}  // namespace

void declare_controls(Scope& scope, const Entry& table) {
  for (const Entry& entry : table.as_table()) {
    scope.declare(entry, "a control", [&scope, &entry] { return define_control(scope, entry); });
  }
}

void read_control_terms(Scope& scope, const Entry& table) {
  Model& model = scope.model;
  for (const Entry& entry : table.items) {
    const Range range = model.range(entry.require("range"));
    if (range.low == HUGE_VAL || range.high == -HUGE_VAL || std::isnan(range.high - range.low)) {
      reject(entry.require("range").place, "this range holds no number",
             "write [0, 1], or [0, inf] for no upper bound");
    }
    const Value cost = term(scope, entry, entry.find("cost"));
    const Value off = term(scope, entry, entry.find("off"));
    std::size_t group = 0;
    for (Control& control : model.controls) {
      if (control.base_name != entry.key) continue;
      control.range = range;
      control.cost = cost[group];
      control.off =
          entry.find("off") != nullptr ? off[group] : model.graph.operands(control.node)[0];
      ++group;
    }
  }
}

void read_objective(Scope& scope, const Entry& table) {
  table.allow_keys({"burden", "final"});
  const Entry* final_cost = table.find("final");
  if (final_cost != nullptr) scope.model.final_cost = single(scope.lower(*final_cost), *final_cost);
  const Entry* burden = final_cost != nullptr ? table.find("burden") : &table.require("burden");
  scope.model.burden =
      burden != nullptr ? single(scope.lower_instant(*burden), *burden) : expr::zero;
}

void read_constraints(Scope& scope, const Entry& table) {
  for (const Entry& entry : table.as_table()) {
    const Value value = scope.lower(entry);
    if (value.shape == Value::Shape::matrix) reject(entry.place, "a constraint cannot be a matrix");
    for (const Output& element : elements(scope.model, entry.key, value)) {
      scope.model.constraints.push_back(make_constraint(scope.model, element, entry));
    }
  }
}

}  // namespace episteer::model
