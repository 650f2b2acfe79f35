#include "model/model.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/parse/look_alikes.hpp"
#include "expr/walk.hpp"
#include "model/read/names.hpp"
#include "model/read/scope.hpp"

namespace episteer::model {
namespace {

/// The one list of a model's expressions: add any new kind here. `M` may be const or not.
template <class M, class Visit>
void visit_expressions(M& model, const Visit& visit) {
  for (auto& compartment : model.compartments) visit(compartment.rate, Role::dynamics);
  for (auto& event : model.events) {
    for (auto& time : event.times) visit(time, Role::dynamics);
    if (event.period) visit(*event.period, Role::dynamics);
    if (event.condition) visit(*event.condition, Role::dynamics);
    for (auto& move : event.moves) visit(move.amount, Role::dynamics);
    for (auto& assignment : event.assignments) visit(assignment.value, Role::dynamics);
  }
  for (auto& control : model.controls) {
    visit(control.off, Role::objective);
    visit(control.cost, Role::objective);
  }
  for (auto& strategy : model.strategies) {
    for (auto& fixed : strategy.fixed) visit(fixed.value, Role::objective);
  }
  if (model.burden) visit(*model.burden, Role::objective);
  visit(model.final_cost, Role::objective);
  for (auto& constraint : model.constraints) {
    visit(constraint.quantity, Role::objective);
    visit(constraint.limit, Role::objective);
  }
  for (auto& definition : model.definitions) visit(definition.node, Role::output);
  for (auto& flow : model.flows) visit(flow.rate, Role::listing);
  for (auto& total : model.flow_totals) visit(total.node, Role::listing);
  for (auto& entry : model.names) {
    for (auto& node : entry.second.nodes) visit(node, Role::listing);
  }
}

expr::Value lower(const Model& model, Graph& graph, const Entry& entry) {
  if (entry.kind == Entry::Kind::number) return {{graph.constant(entry.number)}};
  const auto resolve = [&](const expr::Step& name) -> expr::Value {
    if (const auto found = model.names.find(name.name); found != model.names.end())
      return found->second;
    if (name.name == "R0") return {{model.r0}};
    if (name.name == "R0_seasonal") return {{graph.named(name.name, model.r0)}};
    if (auto found = built_in_name(model, graph, name.name)) return *std::move(found);
    std::vector<std::string> known;
    for (const auto& [key, value] : model.names) known.push_back(key);
    if (const auto meant = expr::look_alike(name.name, known);
        meant && model.names.contains(*meant)) {
      return model.names.at(*meant);
    }
    reject_unknown_name(name, known);
  };
  const expr::Syntax syntax = expr::parse(entry.as_text(), entry.place);
  expr::refuse_calls_of_own_names(syntax,
                                  [&](const auto& name) { return model.names.contains(name); });
  return expr::lower(graph, syntax, resolve, model.groups);
}

/// Whether `name` is the constant's own, or leaves out its period, its group or both.
bool is_called(const Constant& constant, const std::string& name) {
  const std::string& own = constant.name;
  const std::size_t bracket = std::min(own.find('['), own.size());
  return name == own || name == own.substr(0, bracket) || name == base_name(own) ||
         name == base_name(own) + own.substr(bracket);
}

std::string hint_for_constant(const Model& model, const std::string& name,
                              std::span<const std::string> known) {
  const std::string base = base_name(name);
  const auto found = model.names.find(base);
  if (found != model.names.end() && found->second.shape == expr::Value::Shape::matrix) {
    return fmt::format("{} is a matrix: multiply it by a parameter, and name that", base);
  }
  if (!model.groups.empty() && name.ends_with(']') && std::ranges::count(known, base) > 0) {
    return fmt::format("the groups share {}: write it as a list, with a value for each", base);
  }
  return suggest(name, known);
}

}  // namespace

Model Model::with(std::span<const Entry> further) const {
  std::vector<Entry> all = overrides;
  all.insert(all.end(), further.begin(), further.end());
  return build(file, std::move(all));
}

const Entry* Model::section(std::string_view key) const { return file->root.find(key); }

std::vector<std::string> Model::scenario_names() const {
  const Entry* table = section("scenarios");
  return table != nullptr ? table->keys() : std::vector<std::string>();
}

std::span<const Entry> scenario(const File& file, const Entry& name) {
  const Entry* table = file.root.find("scenarios");
  const Entry* found = table != nullptr ? table->find(name.as_text()) : nullptr;
  if (found != nullptr) return found->as_table();
  reject(name.place, fmt::format("there is no scenario '{}'", name.text),
         table != nullptr ? suggest(name.text, table->keys()) : "the file has no [scenarios]");
}

Model Model::under_scenario(const Entry& name) const {
  std::vector<Entry> all = overrides;
  add_scenario(all, *file, name);
  return build(file, std::move(all));
}

Nodes Model::states() const { return expr::nodes_of(compartments, &Compartment::symbol); }

Nodes Model::rates() const { return expr::nodes_of(compartments, &Compartment::rate); }

Nodes Model::initial_nodes() const {
  return expr::nodes_of(compartments, [](const Compartment& each) { return each.initial.node; });
}

std::vector<double> Model::initial_values() const {
  std::vector<double> values;
  for (const Compartment& each : compartments) values.push_back(each.initial.value);
  return values;
}

std::vector<std::size_t> Model::infected() const {
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < compartments.size(); ++i) {
    if (compartments[i].infected) indices.push_back(i);
  }
  return indices;
}

double Model::order_value() const { return expr::evaluate(graph, order); }

Features Model::features(expr::NodeSpan varied) const {
  Features found;
  if (expr::uses(graph, expressions({Role::dynamics}), expr::can_jump))
    found.add(Feature::switches);
  // The varied nodes may belong to a larger copy of the graph, so they are only compared.
  const Nodes in_order = expr::reachable(graph, {&order, 1});
  if (order_value() != 1 || std::ranges::find_first_of(in_order, varied) != in_order.end()) {
    found.add(Feature::fractional_order);
  }
  for (const Event& event : events) found.add_event(event.name, event.condition.has_value());
  return found;
}

void Features::add_event(const std::string& name, bool has_condition) {
  if (event_.empty() || (has_condition && !has(Feature::conditional_events))) event_ = name;
  add(has_condition ? Feature::conditional_events : Feature::timed_events);
}

std::string Features::in_words() const {
  std::vector<std::string> words;
  for (std::size_t bit = 0; bit < bits_.size(); ++bit) {
    if (!bits_[bit]) continue;
    // clang-format off
    switch (static_cast<Feature>(bit)) {
      case Feature::switches: if (event_.empty()) words.emplace_back("switches"); break;
      case Feature::timed_events: case Feature::conditional_events: break;
      case Feature::fractional_order: words.emplace_back("a fractional order"); break;
    }
    // clang-format on
  }
  if (!event_.empty()) {
    const bool waits = has(Feature::conditional_events);
    words.push_back(
        fmt::format("the event '{}'{}", event_, waits ? ", which waits for a condition" : ""));
  }
  return list_in_words(words);
}

Nodes Model::expressions(std::initializer_list<Role> roles) const {
  Nodes found;
  visit_expressions(*this, [&](Node node, Role role) {
    if (std::ranges::count(roles, role) > 0) found.push_back(node);
  });
  return found;
}

void Model::substitute(expr::NodeSpan from, expr::NodeSpan to, std::vector<Node*> further) {
  std::vector<Node*> places = std::move(further);
  visit_expressions(*this, [&](Node& node, Role) { places.push_back(&node); });
  const Nodes old = expr::nodes_of(places, [](const Node* place) { return *place; });
  const Nodes nodes = expr::substitute(graph, old, from, to);
  for (std::size_t i = 0; i < nodes.size(); ++i) *places[i] = nodes[i];
}

std::vector<Constant> Model::constants(const Entry& name) const {
  std::vector<Constant> all = parameters;
  if (free_start) all.push_back({"start", *free_start, expr::evaluate(graph, *free_start)});
  for (const Compartment& compartment : compartments) all.push_back(compartment.initial);
  for (const Control& control : controls) {
    const double baseline = expr::evaluate(graph, control.node);
    if (std::isnan(baseline)) continue;
    const bool derived = !graph.number(graph.operands(control.node)[0]);
    all.push_back({control.name, control.node, baseline, derived, control.range, control.about});
  }
  std::vector<std::string> known;
  for (const Constant& constant : all) known.push_back(constant.name);
  const std::string meant = declared_name(*file, name.as_text());
  std::erase_if(all, [&](const Constant& constant) { return !is_called(constant, meant); });
  if (!all.empty()) return all;
  reject(name.place, fmt::format("'{}' is not a constant parameter or an initial value", name.text),
         hint_for_constant(*this, name.text, known));
}

Node Model::scalar(Graph& copy, const Entry& expression) const {
  return single(lower(*this, copy, expression), expression);
}

std::vector<Output> Model::outputs(Graph& copy, const Entry& expression) const {
  const expr::Value value = lower(*this, copy, expression);
  if (value.shape == expr::Value::Shape::matrix)
    reject(expression.place, "an output cannot be a matrix");
  return elements(*this, std::string(trim(expression.text)), value);
}

double Model::number(const Entry& expression) const {
  if (expression.kind != Entry::Kind::text) return expression.as_number();
  Graph copy = graph;
  const double value = expr::evaluate(copy, scalar(copy, expression));
  if (std::isnan(value)) {
    reject(expression.place, "this must be a number, or an expression in constant parameters");
  }
  return value;
}

Range Range::finite_part() const {
  if (std::isinf(low) && std::isinf(high)) return {-1, 1};
  if (std::isinf(low)) return {high - std::max(1.0, std::abs(high)), high};
  return {low, std::isinf(high) ? low + std::max(1.0, std::abs(low)) : high};
}

Range Model::range(const Entry& pair) const {
  if (pair.kind != Entry::Kind::list || pair.items.size() != 2) {
    reject(pair.place, fmt::format("'{}' must be two numbers", pair.key), "write [low, high]");
  }
  const Range bounds{number(pair.items[0]), number(pair.items[1])};
  if (bounds.low > bounds.high)
    reject(pair.place, "the low end of this range is above its high end");
  return bounds;
}

double Model::time_of(const Entry& time_or_date) const {
  if (!time_or_date.is_date()) return number(time_or_date);
  if (!axis.start) {
    reject(time_or_date.place, "a date needs the date on which the model starts",
           "add a line such as start = 2020-03-01 above the first [table]");
  }
  return axis.time_of(time_or_date.as_date());
}

}  // namespace episteer::model
