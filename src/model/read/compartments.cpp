#include <algorithm>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "model/read/names.hpp"
#include "model/read/tables.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::model {
namespace {

/// The value at t = 0, where a compartment's name means its initial value.
Value at_start(Scope& scope, Value value, const SourceLocation& use) {
  Model& model = scope.model;
  const Nodes used = expr::reachable(model.graph, value.nodes);
  Nodes from{model.time};
  Nodes to{expr::zero};
  for (const Compartment& compartment : model.compartments) {
    if (!std::ranges::binary_search(used, compartment.symbol)) continue;
    from.push_back(compartment.symbol);
    to.push_back(scope.value(compartment.base_name + "(0)", use)[compartment.group]);
  }
  value.nodes = expr::substitute(model.graph, value.nodes, from, to);
  return value;
}

Value define_initial_value(Scope& scope, const Entry& declared, std::size_t first) {
  Model& model = scope.model;
  const Entry table = quantity_table(scope, declared);
  if (const Entry* at = table.find("at")) {
    reject(at->key_place,
           fmt::format("'{}' is a compartment, so it has only an initial value", declared.key),
           fmt::format("to add to it later, write an event under [events]: seed = {{ at = {1}, set "
                       "= {{ {0} = \"{0} + 1\" }} }}",
                       declared.key,
                       at->items.empty() || at->items.back().kind != Entry::Kind::number
                           ? "TIME"
                           : exact_number(at->items.back().number)));
  }
  Value value = scope.spread(at_start(scope, quantity_value(scope, table), table.place));
  if (value.shape == Value::Shape::matrix) {
    reject(table.place, fmt::format("'{}' needs one initial value for each group", declared.key));
  }
  for (std::size_t group = 0; group < value.nodes.size(); ++group) {
    Compartment& compartment = model.compartments[first + group];
    const Entry* part = model.groups.empty() ? nullptr : scope.overrides.find(compartment.name);
    const Node written = part == nullptr
                             ? value[group]
                             : single(at_start(scope, scope.lower(*part), part->place), *part);
    value.nodes[group] = model.graph.named(compartment.name + "(0)", written);
    compartment.initial = make_constant(model, compartment.name, value[group], table);
  }
  return value;
}

void check_not_negative(const Model& model, const Compartment& compartment,
                        const SourceLocation& place) {
  const Constant& initial = compartment.initial;
  const bool is_population =
      model.section("infected") != nullptr || model.section("flows") != nullptr;
  if (initial.value >= 0 || !(is_population || initial.derived)) return;
  const double rounding = initial.derived ? 1e-14 * linalg::max_abs(model.initial_values()) : 0;
  if (initial.value >= -rounding) return;
  reject(place,
         fmt::format("{} starts at {}, which is negative", initial.name, rounded(initial.value)),
         "a compartment cannot hold fewer than none: check the values that it is made from");
}

}  // namespace

void declare_compartments(Scope& scope, const Entry& table) {
  Model& model = scope.model;
  if (table.as_table().empty()) reject(table.key_place, "[compartments] is empty");
  if (table.items.size() * scope.group_count() > limits::compartments) {
    reject(table.key_place,
           fmt::format("there are more than {} compartments", limits::compartments));
  }
  for (const Entry& entry : table.items) {
    const std::size_t first = model.compartments.size();
    Value symbols = scope.spread({{expr::zero}});
    for (std::size_t group = 0; group < symbols.nodes.size(); ++group) {
      const std::string name = element_name(model, entry.key, symbols, group);
      symbols.nodes[group] = model.graph.symbol(name);
      model.compartments.push_back({name, entry.key, group, false, symbols[group]});
    }
    scope.declare(entry, "a compartment", [symbols] { return symbols; });
    scope.declare_hidden(entry.key + "(0)", [&scope, &entry, first] {
      return define_initial_value(scope, entry, first);
    });
  }
}

void read_initial_values(Scope& scope, const Entry& table) {
  for (const Entry& entry : table.items) scope.value(entry.key + "(0)", entry.place);
  for (const Compartment& compartment : scope.model.compartments) {
    const Entry* given = scope.overrides.find(compartment.base_name);
    const Entry& entry = given != nullptr ? *given : table.require(compartment.base_name);
    check_not_negative(scope.model, compartment, entry.place);
  }
}

std::size_t find_compartment(const Model& model, const std::string& name,
                             const SourceLocation& place) {
  const auto found = std::ranges::find(model.compartments, name, &Compartment::base_name);
  if (found != model.compartments.end()) return found - model.compartments.begin();
  if (const std::string meant = declared_name(*model.file, name); meant != name) {
    return find_compartment(model, meant, place);
  }
  reject(place, fmt::format("'{}' is not a compartment", name),
         suggest(name, model.section("compartments")->keys()));
}

}  // namespace episteer::model
