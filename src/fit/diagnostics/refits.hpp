#pragma once

#include "fit/estimate/problem.hpp"

/// Second fits that put the first one to a test.
namespace episteer::fit {

/// Fits afresh without the last `options.holdout` days, and scores its forecast of them. Nothing
/// if that fit does not converge.
std::optional<Holdout> hold_out(const Settings& settings, const Observations& observations,
                                const Options& options);

struct OrderOneOptimum {
  Optimum optimum;  ///< Its point is in the full problem's coordinates.
  std::size_t unknowns;
};

/// The fit with the Caputo order held at 1. Nothing unless the order is estimated and that fit
/// converges.
std::optional<OrderOneOptimum> fit_at_order_one(const Settings& settings, const Problem& problem,
                                                const Options& options);

}  // namespace episteer::fit
