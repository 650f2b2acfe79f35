#pragma once

#include "control/optimize.hpp"

namespace episteer::economics {

/// A run under a strategy, from t = 0. Each matrix has a row for each time.
struct Course {
  linalg::Vector times;
  linalg::Matrix states;
  linalg::Matrix controls;  ///< A column for every control of the model.
};

struct SolvedStrategy {
  model::Strategy strategy;
  control::Result result;
  Course course;  ///< It is left for the caller to fill in.

  [[nodiscard]] const std::string& name() const { return strategy.name; }
};

/// `none`, then the model's strategies, smallest first. Each also starts from the optima of its
/// subsets, so it never ends with a higher J than one that it can imitate.
std::vector<SolvedStrategy> solve_strategies(const model::Model& model,
                                             const control::Options& options);

}  // namespace episteer::economics
