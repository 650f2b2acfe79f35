#include "model/strategies.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"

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

Strategy read_strategy(const Model& model, const Entry& entry) {
  std::vector<std::string> members;
  for (const Entry& member : entry.as_list()) {
    members.push_back(member.as_text());
    if (!make_strategy(model, "", {&members.back(), 1}).controls.empty()) continue;
    reject(member.place, fmt::format("'{}' is not a control", member.text),
           suggest(member.text, control_names(model)));
  }
  if (members.empty() != (entry.key == "none")) {
    reject(entry.key_place, "the strategy without controls is always there, and is called 'none'");
  }
  return make_strategy(model, entry.key, members);
}

}  // namespace

void read_strategies(Model& model, const Entry* table) {
  if (table == nullptr) {
    for (const auto& subset : default_subsets(control_names(model))) {
      model.strategies.push_back(make_strategy(model, join(subset, "+"), subset));
    }
    return;
  }
  for (const Entry& entry : table->as_table()) {
    Strategy strategy = read_strategy(model, entry);
    if (!strategy.controls.empty()) model.strategies.push_back(std::move(strategy));
  }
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
