#pragma once

#include "analysis/r0/r0_evaluator.hpp"
#include "analysis/structure/forcing.hpp"

namespace episteer::analysis {

/// The threshold of a model whose rates repeat: the number by which all transmission must be
/// divided for a small outbreak to neither grow nor shrink from one period to the next (Wang and
/// Zhao 2008). With a latent stage it is not the mean of the daily values.
struct PeriodicR0 {
  double value;
  double period;
  /// The uninfected compartments on the disease-free cycle, when t is a multiple of the period and
  /// on average. Both are empty if their rates do not change in time.
  std::vector<NamedValue> cycle_start;
  std::vector<NamedValue> cycle_mean;
};

/// Whether any rate changes in time when there is no infection.
bool disease_free_state_moves(const Model& model, const R0Evaluator& evaluator);

/// Throws a ComputeError, with a clause that says why, if there is no such number. `evaluator` has
/// no free nodes.
PeriodicR0 periodic_r0(const Model& model, const R0Evaluator& evaluator, const Period& period);

}  // namespace episteer::analysis
