// [events].

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/read/tables.hpp"
#include "model/reset.hpp"

namespace episteer::model {
namespace {

using expr::Value;

constexpr std::string_view event_form =
    "an event looks like { at = 30, move = \"S -> R : 0.4 * S\" }, or "
    "{ when = \"I > 20000\", set = { beta = 0.05 } }";

/// Whether the node changes with the inputs other than by jumps.
bool varies_continuously(expr::Graph& graph, Node node, const Nodes& inputs) {
  Nodes directions;
  for (const Node input : inputs) directions.push_back(graph.symbol(fmt::format("d#{}", input.id)));
  return expr::directional_derivative(graph, {&node, 1}, inputs, directions)[0] != expr::zero;
}

/// An equality within the root that holds only for an instant as the inputs change.
std::optional<Node> instant_equality(const Model& model, Node root, const Nodes& inputs) {
  for (const Node node : expr::reachable(model.graph, {&root, 1})) {
    if (model.graph.op(node) != expr::Op::equal) continue;
    expr::Graph copy = model.graph;
    const auto [a, b, c] = copy.operands(node);
    if (varies_continuously(copy, copy(a) - b, inputs)) return node;
  }
  return std::nullopt;
}

void check_event_keys(const Entry& entry) {
  if (entry.kind != Entry::Kind::table) {
    reject(entry.place, fmt::format("the event '{}' must be a table", entry.key), event_form);
  }
  entry.allow_keys({"at", "every", "when", "at_start", "move", "set", "about"});
  const auto has = [&](std::string_view key) {
    const Entry* item = entry.find(key);
    const bool holds_items =
        item != nullptr && (item->kind == Entry::Kind::list || item->kind == Entry::Kind::table);
    return item != nullptr && !(holds_items && item->items.empty());
  };
  if (has("at") == has("when")) {
    reject(entry.key_place,
           fmt::format("the event '{}' needs either a time, 'at', or a condition, 'when'{}",
                       entry.key, has("at") ? ", but not both" : ""),
           event_form);
  }
  if (!has("move") && !has("set")) {
    reject(entry.key_place,
           fmt::format("the event '{}' does nothing: it needs 'move' or 'set'", entry.key),
           event_form);
  }
  for (const auto& [key, other] : {std::pair("every", "at"), std::pair("at_start", "when")}) {
    if (entry.find(key) == nullptr || has(other)) continue;
    reject(entry.find(key)->key_place,
           fmt::format("'{}' has a meaning only together with '{}'", key, other));
  }
}

/// Reads one entry of [events].
class EventReader {
 public:
  EventReader(Scope& scope, const Entry& entry)
      : scope_(scope),
        model_(scope.model),
        entry_(entry),
        impulses_(scope.value(entry.key, entry.key_place)) {}

  void read() {
    if (const Entry* at = entry_.find("at")) {
      for (const Entry& item : at->as_list()) times_.push_back(read_time(item));
    }
    if (const Entry* every = entry_.find("every")) period_ = read_period(*every);
    if (const Entry* when = entry_.find("when")) condition_ = read_condition(*when);
    if (const Entry* moves = entry_.find("move")) {
      for (const Entry& item : moves->as_list()) read_move(item);
    }
    if (const Entry* set = entry_.find("set")) {
      for (const Entry& item : set->as_table()) read_assignment(item);
    }
    for (std::size_t group = 0; group < (by_group_ ? scope_.group_count() : 1); ++group) {
      Event event = event_of(group);
      if (event.moves.empty() && event.assignments.empty()) continue;
      model_.events.push_back(std::move(event));
    }
  }

 private:
  /// A move or an assignment, with the group that it belongs to.
  template <class Action>
  using Grouped = std::vector<std::pair<std::size_t, Action>>;

  Value read_trigger(const Entry& item) {
    Value value = scope_.lower_instant(item);
    by_group_ |= value.shape == Value::Shape::by_group;
    return value;
  }

  Value read_constant(const Entry& item) {
    Value value = read_trigger(item);
    Nodes changing{model_.time};
    for (const Output& each : model_.assigned_parameters) changing.push_back(each.node);
    for (const Node node : value.nodes) {
      if (!depends_on_state(model_, node) && !expr::depends_on(model_.graph, node, changing) &&
          std::isfinite(expr::evaluate(model_.graph, node)))
        continue;
      reject(item.place,
             fmt::format("'{}' must be a finite number, or an expression in parameters that never "
                         "change",
                         item.key),
             "for an event that waits for something, write when = \"...\"");
    }
    return value;
  }

  Value read_time(const Entry& item) {
    Value time =
        item.is_date() ? Value{{time_of_date(model_, model_.time_of(item))}} : read_constant(item);
    if (entry_.find("every") == nullptr &&
        std::ranges::min(expr::evaluate(model_.graph, time.nodes)) < 0) {
      const std::string warning = fmt::format(
          "The event '{}' has a time before the start of the run, and does not fire then.",
          entry_.key);
      add_once(model_.warnings, warning);
    }
    return time;
  }

  Value read_period(const Entry& item) {
    if (item.kind == Entry::Kind::list) reject(item.place, "'every' takes one length of time");
    Value period = read_constant(item);
    if (std::ranges::min(expr::evaluate(model_.graph, period.nodes)) > 0) return period;
    reject(item.place, "'every' must be above 0");
  }

  Value read_condition(const Entry& item) {
    Value condition = read_trigger(item);
    Nodes moving = model_.states();
    moving.push_back(model_.time);
    expr::Graph copy = model_.graph;
    for (const Node node : condition.nodes) {
      const bool compares = copy.number(node) ? item.kind == Entry::Kind::text
                                              : expr::uses(copy, node, expr::is_comparison);
      if (!compares || varies_continuously(copy, node, moving)) {
        reject(item.place, "'when' must be a condition, which is true or false",
               "write a comparison, such as when = \"I > 20000\"; for a time, write 'at'");
      }
      if (const auto equality = instant_equality(model_, node, moving)) {
        reject(item.place,
               fmt::format("{} holds only for an instant, which a run cannot see",
                           expr::to_text(copy, *equality)),
               "write >= or <=, to say from which side; for a time, write 'at'");
      }
    }
    return condition;
  }

  void read_move(const Entry& item) {
    const std::size_t colon = item.as_text().find(':');
    const std::string ends = item.text.substr(0, colon);
    if (colon == std::string::npos ||
        (ends.find('>') == std::string::npos && ends.find("→") == std::string::npos)) {
      reject(item.place, "a move needs '->' between its ends, and ':' before its amount",
             "write \"FROM -> TO : AMOUNT\", as in \"S -> R : 0.4 * S\"");
    }
    for (const Flow& arrow : read_arrows(scope_, item)) {
      const std::size_t group = model_.compartments[arrow.from ? *arrow.from : *arrow.to].group;
      moves_.emplace_back(group, Move{arrow.from, arrow.to, arrow.rate, impulses_[group]});
    }
  }

  /// The compartment or the parameter that a key of `set` names, in all groups.
  const Value& targets_of(const Entry& item) const {
    const std::string name = item.key.substr(0, item.key.find('['));
    std::vector<std::string> known = model_.section("compartments")->keys();
    const bool is_assigned =
        std::ranges::any_of(model_.assigned_parameters,
                            [&](const Output& each) { return base_name(each.name) == name; });
    if (is_assigned || std::ranges::count(known, name) > 0) return model_.names.at(name);
    const Entry* parameters = model_.section("parameters");
    if (parameters != nullptr && parameters->find(base_name(name)) != nullptr) {
      reject(item.key_place,
             fmt::format("an event cannot set '{}', which is a matrix or changes in time", name),
             "multiply it by a constant parameter, and set that");
    }
    if (parameters != nullptr) add_distinct(known, parameters->keys());
    reject(item.key_place,
           fmt::format("'{}' is not a compartment or a parameter, so an event cannot set it", name),
           suggest(name, known));
  }

  void read_assignment(const Entry& item) {
    const Value& targets = targets_of(item);
    const Value value = scope_.lower_instant(item);
    const std::string name = base_name(item.key);
    if (targets.shape == Value::Shape::single && !model_.groups.empty() &&
        (by_group_ || name != item.key || value.shape != Value::Shape::single)) {
      reject(item.key_place,
             fmt::format("the groups share {}, but this event sets it group by group", name),
             fmt::format("write {} as a list, with a value for each group; or use total(...) for "
                         "a condition or a value that is common to all",
                         name));
    }
    const std::size_t before = assignments_.size();
    for (std::size_t group = 0; group < targets.nodes.size(); ++group) {
      const std::string element = element_name(model_, name, targets, group);
      if (item.key != name && item.key != element) continue;
      check_set_once(item, element, targets[group]);
      assignments_.emplace_back(group, EventAssignment{element, targets[group], value[group]});
    }
    if (assignments_.size() > before) return;
    reject(item.key_place, fmt::format("'{}' names no group of this model", item.key),
           model_.groups.empty() ? "" : "the groups are " + list_in_words(model_.groups));
  }

  void check_set_once(const Entry& item, const std::string& element, Node target) const {
    const auto is_target = [&](std::optional<std::size_t> end) {
      return end && model_.compartments[*end].symbol == target;
    };
    const auto is_moved = [&](const auto& each) {
      return is_target(each.second.from) || is_target(each.second.to);
    };
    const auto is_set = [&](const auto& each) { return each.second.target == target; };
    if (std::ranges::none_of(moves_, is_moved) && std::ranges::none_of(assignments_, is_set))
      return;
    reject(item.key_place,
           fmt::format("the event '{}' already changes {} in another way", entry_.key, element),
           "write two events; those at one time fire in the order of the file");
  }

  [[nodiscard]] Event event_of(std::size_t group) const {
    Event event{by_group_ ? element_name(model_, entry_.key, impulses_, group) : entry_.key};
    if (const Entry* about = entry_.find("about")) event.about = about->as_text();
    if (const Entry* at_start = entry_.find("at_start")) event.at_start = at_start->as_boolean();
    for (const Value& time : times_) event.times.push_back(time[group]);
    if (period_) event.period = (*period_)[group];
    if (condition_) event.condition = (*condition_)[group];
    for (const auto& [home, move] : moves_) {
      if (!by_group_ || home == group) event.moves.push_back(move);
    }
    for (const auto& [home, assignment] : assignments_) {
      if (!by_group_ || home == group) event.assignments.push_back(assignment);
    }
    return event;
  }

  Scope& scope_;
  Model& model_;
  const Entry& entry_;
  Value impulses_;
  bool by_group_ = false;  ///< The groups differ in when the event fires.
  std::vector<Value> times_;
  std::optional<Value> period_;
  std::optional<Value> condition_;
  Grouped<Move> moves_;
  Grouped<EventAssignment> assignments_;
};

bool is_set_by_an_event(const Model& model, const std::string& parameter) {
  const Entry* table = model.section("events");
  return table != nullptr && std::ranges::any_of(table->items, [&](const Entry& event) {
           const Entry* set = event.find("set");
           return set != nullptr && std::ranges::any_of(set->as_table(), [&](const Entry& item) {
                    return base_name(item.key) == parameter;
                  });
         });
}

/// The line of [events] that does what a rate with this equality was meant to do.
std::string event_for_instant(const Model& model, Node equality, const std::string& action) {
  const auto [a, b, c] = model.graph.operands(equality);
  const double time = a == model.time || b == model.time
                          ? expr::evaluate(model.graph, a == model.time ? b : a)
                          : NAN;
  return fmt::format("{{ at = {}, {} }}",
                     std::isfinite(time) ? exact_number(time) : "TIME, every = PERIOD", action);
}

}  // namespace

void declare_events(Scope& scope, const Entry& table) {
  for (const Entry& entry : table.as_table()) {
    check_event_keys(entry);
    scope.declare(entry, "an event", [&scope, &entry] {
      Value impulses = scope.spread({{expr::zero}});
      for (std::size_t group = 0; group < impulses.nodes.size(); ++group) {
        const std::string name = element_name(scope.model, entry.key, impulses, group);
        impulses.nodes[group] = scope.model.graph.symbol(name);
        scope.model.impulses.push_back({name, impulses[group]});
      }
      return impulses;
    });
  }
}

void read_events(Scope& scope, const Entry& table) {
  const Model& model = scope.model;
  for (const Entry& entry : table.items) EventReader(scope, entry).read();
  Nodes instants = model.expressions({Role::dynamics, Role::output});
  for (const Flow& flow : model.flows) instants.push_back(flow.rate);
  if (const Output* used = bare_impulse(model, model.graph, instants)) {
    const std::string name = base_name(used->name);
    reject(table.require(name).key_place,
           fmt::format("'{}' is an event, so a rate, a definition or an event cannot use it", name),
           fmt::format("an output can count what it moved, as cumulative({}); to remember that it "
                       "fired, let it set a parameter",
                       name));
  }
}

Value as_seen_by_expressions(Scope& scope, const std::string& parameter, Value value) {
  Model& model = scope.model;
  if (value.shape == Value::Shape::matrix || !is_set_by_an_event(model, parameter) ||
      expr::depends_on(model.graph, value.nodes, Nodes{model.time}))
    return value;
  for (std::size_t group = 0; group < value.nodes.size(); ++group) {
    const std::string name = element_name(model, parameter, value, group);
    value.nodes[group] = model.graph.named(name, value[group]);
    model.assigned_parameters.push_back({name, value[group]});
  }
  return value;
}

void warn_of_instant_rates(Model& model) {
  if (!expr::uses(model.graph, model.rates(), [](expr::Op op) { return op == expr::Op::equal; }))
    return;
  std::vector<std::string> seen;
  const auto check = [&](const std::string& owner, Node rate, const std::string& action) {
    if (std::ranges::count(seen, owner) > 0) return;
    seen.push_back(owner);
    const std::optional<Node> equality = instant_equality(model, rate, {model.time});
    if (!equality) return;
    model.warnings.push_back(fmt::format(
        "In {}, {} holds only for an instant, so what it switches on has no effect. For a change "
        "at an instant, write an event under [events]: NAME = {}",
        owner, expr::to_text(model.graph, *equality), event_for_instant(model, *equality, action)));
  };
  const auto end = [&](std::optional<std::size_t> index) {
    return index ? model.compartments[*index].base_name : "";
  };
  for (const Flow& flow : model.flows) {
    check(fmt::format("the flow '{}'", flow.name), flow.rate,
          fmt::format("move = \"{} : AMOUNT\"", trim(end(flow.from) + " -> " + end(flow.to))));
  }
  if (!model.flows.empty()) return;
  for (const Compartment& each : model.compartments) {
    check("the equation of " + each.base_name, each.rate,
          fmt::format("set = {{ {0} = \"{0} + AMOUNT\" }}", each.base_name));
  }
}

}  // namespace episteer::model
