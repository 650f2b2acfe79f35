#include "model/read/scope.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "expr/parse/fractions.hpp"
#include "expr/parse/look_alikes.hpp"
#include "expr/walk.hpp"
#include "model/read/names.hpp"

namespace episteer::model {
namespace {

using Shape = Value::Shape;

void check_name(const Entry& entry) {
  const std::string& name = entry.key;
  if (name == "start" || name == "days") {
    reject(entry.key_place, fmt::format("'{}' is a reserved name", name),
           "to set it, move this line above the first [table]");
  }
  if (name == "t" || name == "source") {
    reject(entry.key_place, fmt::format("'{}' is a reserved name", name), "choose another");
  }
  if (!expr::is_name(name)) {
    reject(entry.key_place, fmt::format("'{}' cannot be used as a name", name), naming_hint(name));
  }
}

/// "beta * S * I" for betaSI or βSI, where all are names; else empty. The longest first factor is
/// taken, with no second try, so that a long word costs little.
std::string as_product(std::string_view word, std::span<const std::string> known) {
  constexpr int longest_word = 16;
  std::vector<std::string> factors;
  while (!word.empty()) {
    std::optional<std::string> factor;
    int length = character_count(word);
    if (length > longest_word) return {};
    for (; length > 0; --length) {
      const std::string head(word.substr(0, byte_offset(word, length)));
      factor = std::ranges::count(known, head) > 0 ? head : expr::look_alike(head, known);
      if (factor) break;
    }
    if (!factor) return {};
    factors.push_back(*factor);
    word.remove_prefix(byte_offset(word, length));
  }
  return join(factors, " * ");
}

/// No solver can know when these jump, or follow a run that is held on one of their edges.
void refuse_staircases_of_state(const Model& model, const Value& value, const Entry& entry) {
  for (const Node node : expr::reachable(model.graph, value.nodes)) {
    const Op op = model.graph.op(node);
    if (!expr::is_staircase(op) || !depends_on_state(model, node)) continue;
    reject(entry.place,
           fmt::format("'{}' cannot take {}(...) of a compartment or a control", entry.key,
                       expr::function_name(op)),
           "that is for outputs; here, write each jump as a condition, such as if(I > 100, 1, 0)");
  }
}

}  // namespace

void Scope::declare(const Entry& entry, std::string_view what, Definer definer) {
  check_name(entry);
  const auto [found, is_new] = declarations_.try_emplace(
      entry.key, Declaration{std::string(what), entry.key_place, std::move(definer)});
  if (is_new) return;
  reject(entry.key_place,
         fmt::format("'{}' is already {}, on line {}", entry.key, found->second.what,
                     found->second.place.line),
         "give one of them another name");
}

void Scope::declare_hidden(const std::string& name, Definer definer) {
  declarations_.try_emplace(name, Declaration{.definer = std::move(definer)});
}

const Value& Scope::value(const std::string& name, const SourceLocation& use) {
  Declaration& declaration = declarations_.at(name);
  if (declaration.value) return *declaration.value;
  if (std::ranges::count(pending_, name) > 0) reject_cycle(name, use);
  if (std::ssize(pending_) >= limits::nesting) {
    reject(use, fmt::format("names use each other more than {} deep", limits::nesting));
  }
  pending_.push_back(name);
  declaration.value = declaration.definer();
  pending_.pop_back();
  if (!declaration.what.empty()) model.names[name] = *declaration.value;
  return *declaration.value;
}

void Scope::reject_cycle(const std::string& name, const SourceLocation& use) const {
  std::vector<std::string> cycle(std::ranges::find(pending_, name), pending_.end());
  cycle.push_back(name);
  reject(use, fmt::format("'{}' depends on itself: {}", name, join(cycle, " -> ")),
         cycle.size() == 2 ? "give it a value of its own; for a rule with memory, make it a "
                             "parameter that [events] set"
                           : "break the cycle by giving one of them a value of its own");
}

Value Scope::lower(const Entry& entry, const Value* source) {
  if (entry.kind == Entry::Kind::number) return {{model.graph.constant(entry.number)}};
  if (entry.kind == Entry::Kind::list) return lower_list(entry);
  if (entry.kind != Entry::Kind::text) {
    reject(entry.place, fmt::format("'{}' must be a number or an expression in quotes", entry.key));
  }
  const auto read = [&](const expr::Step& name) { return resolve(name, source); };
  const expr::Syntax syntax = expr::parse(entry.text, entry.place);
  expr::refuse_calls_of_own_names(syntax,
                                  [&](const auto& name) { return declarations_.contains(name); });
  return expr::lower(model.graph, syntax, read, model.groups, &budget_);
}

Value Scope::lower_instant(const Entry& entry, const Value* source) {
  Value value = lower(entry, source);
  if (value.shape == Shape::matrix) {
    reject(entry.place, fmt::format("'{}' cannot be a matrix", entry.key), "use mix(C, x)");
  }
  if (expr::uses(model.graph, model.graph.sum(value.nodes), expr::is_over_time)) {
    reject(entry.place, fmt::format("'{}' cannot use cumulative, new, peak or final", entry.key),
           "those are for outputs; to act on a running total, count it in a compartment");
  }
  refuse_staircases_of_state(model, value, entry);
  return value;
}

Value Scope::lower_list(const Entry& list) {
  if (model.groups.empty()) {
    reject(list.place, fmt::format("'{}' is a list, but the model has no groups", list.key),
           "for a parameter that changes, write { value = [...], at = [...] }; and keys such as "
           "'infected' go above the first [table]");
  }
  if (list.items.size() != group_count()) {
    reject(list.place, fmt::format("this list has {}, for {}", counted(list.items.size(), "value"),
                                   counted(group_count(), "group")));
  }
  const bool is_matrix = list.items[0].kind == Entry::Kind::list;
  Value result{{}, is_matrix ? Shape::matrix : Shape::by_group};
  for (const Entry& item : list.items) {
    const Value part = lower(item);
    if (part.shape != (is_matrix ? Shape::by_group : Shape::single)) {
      reject(item.place, is_matrix
                             ? "each row of a matrix must be a list with a value for each group"
                             : "each element of this list must be a single value");
    }
    result.nodes.insert(result.nodes.end(), part.nodes.begin(), part.nodes.end());
  }
  return result;
}

Value Scope::resolve(const expr::Step& name, const Value* source) {
  if (name.name == "source" && source != nullptr) return *source;
  if (const std::string base = base_name(name.name); declarations_.contains(base)) {
    value(base, name.place);  // This also names the periods of a changing parameter.
    if (const auto found = model.names.find(name.name); found != model.names.end()) {
      return found->second;
    }
  }
  if (auto found = built_in_name(model, model.graph, name.name)) return *std::move(found);
  std::vector<std::string> known;
  for (const auto& [key, declaration] : declarations_) {
    if (!declaration.what.empty()) known.push_back(key);
  }
  if (const auto meant = expr::look_alike(name.name, known); meant && *meant != name.name) {
    return resolve({.kind = name.kind, .place = name.place, .name = *meant}, source);
  }
  reject_unknown_name(name, known);
}

Value Scope::name_elements(const std::string& name, Value value,
                           const std::function<Value(const Entry&)>& read_override) {
  if (value.shape == Shape::matrix) return value;
  if (read_override && overrides.has_part_by_group(name)) value = spread(value);
  for (std::size_t group = 0; group < value.nodes.size(); ++group) {
    const std::string element = element_name(model, name, value, group);
    const Entry* given = read_override && element != name ? overrides.find(element) : nullptr;
    const Node node = given != nullptr ? single(read_override(*given), *given) : value[group];
    value.nodes[group] = model.graph.named(element, node);
  }
  return value;
}

std::size_t Scope::group_count() const { return std::max<std::size_t>(model.groups.size(), 1); }

Value Scope::spread(Value value) const {
  if (model.groups.empty() || value.shape != Shape::single) return value;
  return {Nodes(group_count(), value[0]), Shape::by_group};
}

std::string element_name(const Model& model, const std::string& name, const Value& value,
                         std::size_t group) {
  return value.shape == Shape::single ? name : fmt::format("{}[{}]", name, model.groups[group]);
}

std::vector<Output> elements(const Model& model, const std::string& name, const Value& value) {
  std::vector<Output> outputs;
  for (std::size_t group = 0; value.shape != Shape::matrix && group < value.nodes.size(); ++group) {
    outputs.push_back({element_name(model, name, value, group), value[group]});
  }
  return outputs;
}

Node single(const Value& value, const Entry& entry) {
  if (value.shape == Shape::single) return value[0];
  reject(entry.place, "one number is needed here, but this has a value for each group",
         "sum it with total(...), or pick a group with [ ]");
}

std::optional<Value> built_in_name(const Model& model, Graph& graph, std::string_view name) {
  if (name == "t" || name == "𝑡") return Value{{model.time}};
  if (name == "duration" || (name == "days" && model.axis.counts_days())) {
    return Value{{graph.constant(model.duration)}};
  }
  if (name == "start" && model.free_start) return Value{{*model.free_start}};
  if (name == "pi") return Value{{graph.named("pi", graph.constant(std::numbers::pi))}};
  return {};
}

void reject_unknown_name(const expr::Step& name, std::span<const std::string> known) {
  if (name.name == "source") {
    reject(name.place, "'source' has a meaning only in a flow that leaves a compartment");
  }
  const std::string product = as_product(name.name, known);
  std::string hint = product.empty() ? suggest(name.name, known) : "to multiply, write " + product;
  if (!hint.starts_with("did") && !hint.starts_with("to")) {
    hint = "give it a value under [parameters], or a formula under [definitions]";
  }
  if (name.name == "days") hint = "the length of a run that is not in days is called duration";
  const std::string letters = expr::plain_letters(name.name);
  if (letters == "e") hint = "write exp(x) for e^x";
  if (letters == "π") hint = "write pi for 3.14159...; or else " + hint;
  for (const std::string_view damage : {"ð", "Þ", "þ", "¼", "\uFFFD"}) {
    if (letters.find(damage) == std::string::npos) continue;
    hint =
        "copying from a PDF has changed the signs: write ( for ð, ) for Þ and + for þ, and look "
        "for minus signs that were lost";
  }
  if (std::string fraction = expr::fraction_hint(name.name); !fraction.empty())
    hint = std::move(fraction);
  if (name.name == "R0") hint = "the model's own R0 can be asked for only as an output";
  reject(name.place, fmt::format("unknown name '{}'", name.name), hint);
}

bool depends_on_state(const Model& model, Node node) {
  return expr::depends_on(model.graph, node, model.states()) ||
         expr::depends_on(model.graph, node, expr::nodes_of(model.controls, &Control::node)) ||
         expr::uses(model.graph, node, expr::is_over_time);
}

}  // namespace episteer::model
