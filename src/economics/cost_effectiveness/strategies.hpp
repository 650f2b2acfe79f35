#pragma once

#include "control/optimize.hpp"

namespace episteer::economics {

struct SolvedStrategy {
  std::string name;
  control::Result result;
};

/// `none`, then the model's strategies, smallest first. Each also starts from the optima of its
/// subsets, so it never ends with a higher J than one that it can imitate.
std::vector<SolvedStrategy> solve_strategies(const model::Model& model,
                                             const control::Options& options);

}  // namespace episteer::economics
