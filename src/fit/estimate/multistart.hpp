#pragma once

#include "fit/estimate/problem.hpp"

namespace episteer::fit {

struct MultistartResult {
  Optimum best;
  std::size_t starts;
  std::size_t agreeing;        ///< The starts that led to a fit as good as the best.
  std::vector<Vector> rivals;  ///< The ends of the starts that fit nearly as well.
};

/// A sum of squares on logarithms, which tells far points apart. It is infinite where the model
/// cannot be solved.
double log_scale_loss(const Problem& problem, const Vector& point);

/// Fits roughly from the guess and from seeded points around it, and then refines the best fit.
/// Throws a ComputeError if the model can be solved at none of them.
MultistartResult multistart(const Problem& problem, const Options& options);

}  // namespace episteer::fit
