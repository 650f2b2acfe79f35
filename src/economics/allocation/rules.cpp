#include "economics/allocation/rules.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "model/groups/age_bands.hpp"

namespace episteer::economics {
namespace {

using Tier = std::vector<std::size_t>;

bool is_placed(const Rule& rule, std::size_t group) {
  return std::ranges::any_of(rule.tiers,
                             [&](const Tier& tier) { return std::ranges::count(tier, group) > 0; });
}

/// Whoever was not named comes last.
Rule completed(Rule rule, std::size_t groups) {
  Tier rest;
  for (std::size_t group = 0; group < groups; ++group) {
    if (!is_placed(rule, group)) rest.push_back(group);
  }
  if (!rest.empty()) rule.tiers.push_back(std::move(rest));
  return rule;
}

/// Groups that begin at an age from 18 to 49; or, where they are not named by age, the first whose
/// name says "adult".
Tier young_adults(const model::Model& model) {
  const std::vector<int> ages = model::first_ages(model.groups);
  Tier tier;
  for (std::size_t group = 0; group < model.groups.size(); ++group) {
    const bool by_name = ages.empty() && tier.empty() &&
                         lower_case(model.groups[group]).find("adult") != std::string::npos;
    if (by_name || (!ages.empty() && ages[group] >= 18 && ages[group] < 50)) tier.push_back(group);
  }
  return tier;
}

std::vector<Rule> standard_rules(const model::Model& model) {
  std::vector<Rule> rules{{"oldest_first"}};
  for (std::size_t group = model.groups.size(); group-- > 0;) rules[0].tiers.push_back({group});
  if (Tier adults = young_adults(model); !adults.empty())
    rules.push_back({"young_adults_first", {adults}});
  rules.push_back({"pro_rata"});
  return rules;
}

Rule read_rule(const model::Model& model, const model::Entry& entry) {
  if (entry.key == "none" || entry.key == "optimal") {
    reject(entry.key_place,
           fmt::format("'{}' is always compared, so a rule needs another name", entry.key));
  }
  Rule rule{entry.key};
  for (const model::Entry& tier : entry.as_list()) {
    rule.tiers.emplace_back();
    for (const model::Entry& name : tier.as_list()) {
      const auto found = std::ranges::find(model.groups, name.as_text());
      if (found == model.groups.end()) {
        reject(name.place, fmt::format("there is no group '{}'", name.text),
               suggest(name.text, model.groups));
      }
      const auto group = static_cast<std::size_t>(found - model.groups.begin());
      if (is_placed(rule, group)) reject(name.place, "this group is listed twice");
      rule.tiers.back().push_back(group);
    }
  }
  return rule;
}

}  // namespace

std::vector<std::size_t> Rule::order() const {
  std::vector<std::size_t> groups;
  for (const Tier& tier : tiers) groups.insert(groups.end(), tier.begin(), tier.end());
  return groups;
}

std::vector<Rule> read_rules(const model::Model& model, const model::Entry* listed) {
  std::vector<Rule> rules = standard_rules(model);
  for (const model::Entry& entry :
       listed != nullptr ? listed->as_table() : std::span<const model::Entry>()) {
    std::erase_if(rules, [&](const Rule& rule) { return rule.name == entry.key; });
    rules.push_back(read_rule(model, entry));
  }
  for (Rule& rule : rules) rule = completed(std::move(rule), model.groups.size());
  return rules;
}

}  // namespace episteer::economics
