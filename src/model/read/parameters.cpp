#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/groups/contacts.hpp"
#include "model/read/tables.hpp"
#include "model/read/time_tables.hpp"

namespace episteer::model {
namespace {

using Shape = Value::Shape;

Value checked(const Model& model, Value value, const Entry& entry) {
  for (const Node node : value.nodes) {
    if (model.graph.number(node) || !depends_on_state(model, node)) continue;
    reject(entry.place,
           fmt::format("the parameter '{}' uses a compartment or a control", entry.key),
           "a parameter may use only parameters: move it to [definitions]");
  }
  return value;
}

/// Names the value's elements, and lists each as a parameter, or as an output if it changes.
Value add_parameter(Scope& scope, const std::string& name, const Value& written,
                    const Entry& table) {
  Model& model = scope.model;
  const auto read = [&](const Entry& entry) { return checked(model, scope.lower(entry), entry); };
  Value value = scope.name_elements(name, checked(model, written, table), read);
  for (const Output& element : elements(model, name, value)) {
    if (expr::depends_on(model.graph, element.node, Nodes{model.time})) {
      model.definitions.push_back(element);
    } else {
      model.parameters.push_back(make_constant(model, element.name, element.node, table));
    }
  }
  return value;
}

Nodes read_times(Scope& scope, const Entry& at) {
  Model& model = scope.model;
  Nodes times;
  double previous = -HUGE_VAL;
  for (const Entry& item : at.as_list()) {
    times.push_back(item.is_date() ? time_of_date(model, model.time_of(item))
                                   : single(scope.lower(item), item));
    const double time = expr::evaluate(model.graph, times.back());
    if (!(time > previous))
      reject(item.place, "each time in 'at' must be later than the one before");
    previous = time;
  }
  return times;
}

Node piecewise(Graph& graph, Node clock, const Nodes& times, const Nodes& levels, bool linear) {
  const expr::Term t = graph(clock);
  Node later = levels.back();
  for (std::size_t k = times.size() - 1; k > 0; --k) {
    Node piece = levels[k - 1];
    if (linear) {
      const auto progress = (t - times[k - 1]) / (graph(times[k]) - times[k - 1]);
      piece = graph(piece) + (graph(levels[k]) - piece) * progress;
    }
    later = t.apply(Op::less, times[k]).apply(Op::choose, piece, later);
  }
  if (!linear || graph.number(times[0]).value_or(1) <= 0) return later;
  return t.apply(Op::less, times[0]).apply(Op::choose, levels[0], later);
}

/// The cycle begins at the first time. A ramp leads from the last value back to the first.
Node repeated(Model& model, Nodes times, Nodes levels, bool linear, Node length) {
  Graph& graph = model.graph;
  const Node first = times[0];
  for (Node& time : times) time = graph(time) - first;
  if (linear) {
    times.push_back(length);
    levels.push_back(levels[0]);
  }
  const Node clock = (graph(model.time) - first).apply(Op::mod, length);
  return piecewise(graph, clock, times, levels, linear);
}

std::vector<Value> read_periods(Scope& scope, const Entry& table, std::size_t count) {
  const std::span<const Entry> values = table.require("value").as_list();
  if (values.size() != count || count == 0) {
    reject(table.require("at").place,
           fmt::format("'{}' has {} but {}", table.key, counted(values.size(), "value"),
                       counted(count, "time")),
           "give the time at which each value begins: { value = [0.5, 0.2], at = [0, 30] }");
  }
  std::vector<Value> periods;
  for (const Entry& written : values) {
    const std::string name = fmt::format("{}@{}", table.key, periods.size() + 1);
    const Entry* given = scope.overrides.find(name);
    periods.push_back(
        add_parameter(scope, name, scope.lower(given != nullptr ? *given : written), table));
    if (periods.back().shape == Shape::matrix) {
      reject(written.place, "a matrix cannot change in time",
             "multiply it by a parameter that does");
    }
    scope.model.names[name] = periods.back();
  }
  return periods;
}

Value define_schedule(Scope& scope, const Entry& table) {
  Model& model = scope.model;
  const bool linear = is_linear(table);
  const Nodes times = read_times(scope, table.require("at"));
  const std::vector<double> days = expr::evaluate(model.graph, times);
  const std::vector<Value> periods = read_periods(scope, table, times.size());
  const std::optional<Node> repeat = read_repeat(scope, table, days.back() - days.front());
  Value value = periods[0];
  for (const Value& period : periods) {
    if (period.shape == Shape::by_group) value = period;
  }
  for (std::size_t group = 0; group < value.nodes.size(); ++group) {
    const Nodes levels = expr::nodes_of(periods, [&](const Value& each) { return each[group]; });
    const std::string name = element_name(model, table.key, value, group);
    value.nodes[group] =
        model.graph.named(name, repeat ? repeated(model, times, levels, linear, *repeat)
                                       : piecewise(model.graph, model.time, times, levels, linear));
    model.schedules.push_back({name, value[group], days, linear});
    if (repeat) model.schedules.back().repeat = expr::evaluate(model.graph, *repeat);
  }
  return value;
}

Value define_parameter(Scope& scope, const Entry& declared) {
  const Entry table = quantity_table(scope, declared);
  if (table.find("at") != nullptr) return define_schedule(scope, table);
  if (is_time_table(scope.model, table)) return define_time_table(scope, table);
  Value value = quantity_value(scope, table);
  if (value.shape != Shape::matrix) {
    return as_seen_by_expressions(scope, declared.key,
                                  add_parameter(scope, declared.key, value, table));
  }
  check_contacts(scope.model, checked(scope.model, value, table), table);
  const Entry* reciprocal = table.find("reciprocal");
  if (reciprocal == nullptr || !reciprocal->as_boolean()) return value;
  for (const Compartment& compartment : scope.model.compartments) {
    scope.value(compartment.base_name + "(0)", reciprocal->key_place);
  }
  return made_reciprocal(scope.model, value, *reciprocal);
}

}  // namespace

void declare_parameters(Scope& scope, const Entry& table) {
  for (const Entry& entry : table.as_table()) {
    scope.declare(entry, "a parameter",
                  [&scope, &entry] { return define_parameter(scope, entry); });
  }
}

}  // namespace episteer::model
