#pragma once

#include "model/model.hpp"

namespace episteer::economics {

/// An order of priority. The groups of one tier share the doses pro rata.
struct Rule {
  std::string name;
  std::vector<std::vector<std::size_t>> tiers;  ///< Every group is in just one.

  /// The groups, tier by tier.
  [[nodiscard]] std::vector<std::size_t> order() const;
};

/// The standard rules, then those of [allocation.rules] if `listed` is that table.
std::vector<Rule> read_rules(const model::Model& model, const model::Entry* listed);

}  // namespace episteer::economics
