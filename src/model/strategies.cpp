#include "model/strategies.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/walk.hpp"
#include "model/read/scope.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::model {
namespace {

std::vector<std::string> control_names(const Model& model) {
  const Entry* table = model.section("controls");
  return table != nullptr ? table->keys() : std::vector<std::string>();
}

Strategy make_strategy(const Model& model, std::string name, std::span<const std::string> members) {
  Strategy strategy{std::move(name)};
  for (std::size_t i = 0; i < model.controls.size(); ++i) {
    const Control& control = model.controls[i];
    if (std::ranges::count(members, control.name) + std::ranges::count(members, control.base_name) >
        0) {
      strategy.controls.push_back(i);
    }
  }
  return strategy;
}

std::vector<std::vector<std::string>> default_subsets(const std::vector<std::string>& names) {
  constexpr std::size_t most_for_all_subsets = 4;
  std::vector<std::vector<std::string>> subsets;
  for (const std::string& name : names) {
    const std::size_t earlier = names.size() <= most_for_all_subsets ? subsets.size() : 0;
    subsets.push_back({name});
    for (std::size_t i = 0; i < earlier; ++i) {
      subsets.push_back(subsets[i]);
      subsets.back().push_back(name);
    }
  }
  if (names.size() > most_for_all_subsets) subsets.push_back(names);
  std::ranges::stable_sort(subsets, {}, [](const auto& subset) { return subset.size(); });
  return subsets;
}

std::vector<std::size_t> controls_called(const Model& model, const std::string& name,
                                         const SourceLocation& place) {
  std::vector<std::size_t> found = make_strategy(model, "", {&name, 1}).controls;
  if (!found.empty()) return found;
  reject(place, fmt::format("'{}' is not a control", name), suggest(name, control_names(model)));
}

void check_fixed_value(const Model& model, const Control& control, Node value, const Entry& entry) {
  if (depends_on_state(model, value) || expr::uses(model.graph, value, expr::is_over_time)) {
    reject(entry.place, "a fixed policy may use only t and the parameters",
           "for a rule that follows the epidemic, write it in a flow or as an event");
  }
  const auto [low, high] = control.range;
  const bool is_constant = !expr::depends_on(model.graph, value, model.time);
  for (const double time : linalg::linspace(0, model.duration, is_constant ? 2 : 201)) {
    const double level = expr::evaluate(model.graph, value, {&model.time, 1}, {&time, 1});
    const double rounding = 1e-12 * std::abs(level);
    if (level >= low - rounding && level <= high + rounding) continue;
    reject(
        entry.place,
        fmt::format("{} would be {}{}, outside its range of {} to {}", control.name, rounded(level),
                    is_constant ? "" : " " + model.axis.on(time), rounded(low), rounded(high)),
        "change the value, or widen the control's range");
  }
}

/// { u1 = 0.01, u2 = "optimal" }.
Strategy read_policies(Scope& scope, const Entry& table) {
  const Model& model = scope.model;
  Strategy strategy{table.key};
  std::vector<bool> listed(model.controls.size());
  for (const Entry& entry : table.items) {
    const std::vector<std::size_t> controls = controls_called(model, entry.key, entry.key_place);
    for (const std::size_t i : controls) {
      if (listed[i])
        reject(entry.key_place, fmt::format("{} is listed twice", model.controls[i].name));
      listed[i] = true;
    }
    if (entry.text == "optimal") {
      strategy.controls.insert(strategy.controls.end(), controls.begin(), controls.end());
      continue;
    }
    const Value value = scope.lower(entry);
    for (std::size_t k = 0; k < controls.size(); ++k) {
      const bool is_by_group = controls.size() > 1 && value.shape == Value::Shape::by_group;
      const Node node = is_by_group ? value[k] : single(value, entry);
      check_fixed_value(model, model.controls[controls[k]], node, entry);
      strategy.fixed.push_back({controls[k], node});
    }
  }
  std::ranges::sort(strategy.controls);
  return strategy;
}

Strategy read_strategy(Scope& scope, const Entry& entry) {
  const bool is_table = entry.kind == Entry::Kind::table;
  if ((is_table ? entry.as_table() : entry.as_list()).empty() != (entry.key == "none")) {
    reject(entry.key_place, "the strategy without controls is always there, and is called 'none'");
  }
  if (is_table) return read_policies(scope, entry);
  std::vector<std::string> members;
  for (const Entry& member : entry.as_list()) {
    controls_called(scope.model, member.as_text(), member.place);
    members.push_back(member.text);
  }
  return make_strategy(scope.model, entry.key, members);
}

}  // namespace

void read_strategies(Scope& scope, const Entry* table) {
  Model& model = scope.model;
  if (table == nullptr) {
    for (const auto& subset : default_subsets(control_names(model))) {
      model.strategies.push_back(make_strategy(model, join(subset, "+"), subset));
    }
    return;
  }
  for (const Entry& entry : table->as_table()) {
    Strategy strategy = read_strategy(scope, entry);
    if (strategy.name != "none") model.strategies.push_back(std::move(strategy));
  }
}

Model with_fixed_controls(Model model, const Strategy& strategy) {
  for (const auto& [control, value] : strategy.fixed) model.controls[control].off = value;
  return model;
}

Strategy find_strategy(const Model& model, const Entry& name) {
  std::vector<Strategy> all{{"none"}};
  all.insert(all.end(), model.strategies.begin(), model.strategies.end());
  std::vector<std::string> names;
  for (const Strategy& strategy : all) {
    if (strategy.name == name.as_text()) return strategy;
    names.push_back(strategy.name);
  }
  reject(name.place, fmt::format("the model has no strategy '{}'", name.text),
         suggest(name.text, names));
}

}  // namespace episteer::model
