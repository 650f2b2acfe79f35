#pragma once

#include "analysis/r0/r0_evaluator.hpp"

namespace episteer::analysis {

/// The threshold of a model whose rates repeat: the number by which all transmission must be
/// divided for a small outbreak to neither grow nor shrink from one period to the next (Wang and
/// Zhao 2008). With a latent stage it is not the mean of the daily values.
struct PeriodicR0 {
  double value;
  double period;  ///< In days.
};

/// Nothing unless time enters by sines and cosines alone, with a common period, and leaves the
/// disease-free state as it is. `evaluator` has no free nodes.
std::optional<PeriodicR0> periodic_r0(const Model& model, const R0Evaluator& evaluator);

}  // namespace episteer::analysis
