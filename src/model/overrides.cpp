#include "model/overrides.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace episteer::model {

std::string base_name(std::string_view name) {
  return std::string(name.substr(0, name.find_first_of("@[")));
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
    if (asked_.contains(entry.key) || is_replaced(i)) continue;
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
