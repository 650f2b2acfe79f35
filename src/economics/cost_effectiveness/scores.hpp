#pragma once

#include "control/verification/strategy_simulation.hpp"
#include "economics/cost_effectiveness/frontier.hpp"

namespace episteer::economics {

/// What a strategy or a plan comes to.
struct Score {
  std::string name;
  control::SetUp set_up;  ///< For other parameters. Its outputs begin with OutcomeMeasure::totals.
  double cost = 0;
  linalg::Vector harms;
  double objective = 0;
  double accuracy = 0;  ///< Of an optimum's J, as a share of it. 0 if nothing was optimised.
  bool feasible = true;
  std::optional<std::size_t> same_as;  ///< An earlier one, whose cost and harms it then has.
};

/// Finds the scores that differ from an earlier one by less than they are known, and removes those
/// differences, since a ratio of them would be noise.
void merge_within_accuracy(std::vector<Score>& scores);

/// With their effects on one of the harms, against the first score.
std::vector<Alternative> alternatives_of(std::span<const Score> scores, std::size_t harm);

}  // namespace episteer::economics
