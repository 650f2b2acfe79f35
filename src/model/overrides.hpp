#pragma once

#include <set>

#include "model/entry.hpp"

namespace episteer::model {

/// The name without its period and group: beta for beta@2[old].
std::string base_name(std::string_view name);

struct File;

/// Where a scenario's changes go among overrides, weakest first: just after the values of a fit,
/// unless that was made under the scenario, and otherwise before all.
std::size_t place_of_scenario(std::span<const Entry> overrides, const std::string& name);
void add_scenario(std::vector<Entry>& overrides, const File& file, const Entry& name);

/// Values that take the place of the file's. Of two for the same name, the later wins.
class Overrides {
 public:
  explicit Overrides(std::span<const Entry> entries) : entries_(entries) {}

  /// The value for a whole name, or for a part such as beta@2 or S[old] if no later override
  /// replaced the whole. Null if there is none.
  const Entry* find(std::string_view name);
  [[nodiscard]] bool has_part_by_group(std::string_view name) const;

  /// Rejects an override that nothing asked for and that no later one replaced.
  void check_all_used(std::span<const std::string> names) const;

 private:
  [[nodiscard]] bool is_replaced(std::size_t index) const;

  std::span<const Entry> entries_;
  std::set<std::string, std::less<>> asked_;
};

}  // namespace episteer::model
