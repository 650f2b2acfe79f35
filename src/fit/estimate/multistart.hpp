#pragma once

#include "fit/estimate/problem.hpp"

namespace episteer::fit {

struct MultistartResult {
  Optimum best;
  std::size_t starts;
  std::size_t agreeing;  ///< The starts that led to a fit as good as the best.
};

/// Fits roughly from the guess and from seeded points around it, and then refines the best fit.
/// Throws a ComputeError if the model can be solved at none of them.
MultistartResult multistart(const Problem& problem, const Options& options);

}  // namespace episteer::fit
