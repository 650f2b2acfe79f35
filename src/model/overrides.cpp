#include "model/overrides.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "model/model.hpp"

namespace episteer::model {

std::string base_name(std::string_view name) {
  return std::string(name.substr(0, name.find_first_of("@[")));
}

std::size_t place_of_scenario(std::span<const Entry> overrides, const std::string& name) {
  const auto fit = std::ranges::find(overrides, keys::end_of_fit, &Entry::key);
  if (fit == overrides.end() || std::ranges::count(fit->as_list(), name, &Entry::text) > 0)
    return 0;
  return fit + 1 - overrides.begin();
}

void add_scenario(std::vector<Entry>& overrides, const File& file, const Entry& name) {
  const std::span<const Entry> changes = scenario(file, name);
  overrides.insert(overrides.begin() + place_of_scenario(overrides, name.text), changes.begin(),
                   changes.end());
}

const Entry* Overrides::find(std::string_view name) {
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (entries_[i].key != name || is_replaced(i)) continue;
    asked_.emplace(name);
    return &entries_[i];
  }
  return nullptr;
}

bool Overrides::has_part_by_group(std::string_view name) const {
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    if (entries_[i].key.starts_with(std::string(name) + "[") && !is_replaced(i)) return true;
  }
  return false;
}

void Overrides::check_all_used(std::span<const std::string> names) const {
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    if (asked_.contains(entry.key) || entry.key == keys::end_of_fit || is_replaced(i)) continue;
    const std::string base = base_name(entry.key);
    const std::string first_period = base + "@1" + entry.key.substr(base.size());
    reject(entry.key_place,
           fmt::format("'{}' is not a parameter, an initial value or a control", entry.key),
           std::ranges::count(names, first_period) > 0
               ? fmt::format("{} changes in time: name a period, as in {}", base, first_period)
               : suggest(entry.key, names));
  }
}

bool Overrides::is_replaced(std::size_t index) const {
  const std::string& key = entries_[index].key;
  return std::ranges::any_of(entries_.subspan(index + 1), [&](const Entry& later) {
    return later.key == key || key.starts_with(later.key + "@") || key.starts_with(later.key + "[");
  });
}

}  // namespace episteer::model
