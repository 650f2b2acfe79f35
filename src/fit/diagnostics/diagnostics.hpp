#pragma once

#include "fit/uncertainty/fisher_information.hpp"

/// Checks of a fit. The first two add to the result's warnings and notes, and the last refits.
namespace episteer::fit {

/// Reports estimates at a bound, and those that the data cannot determine or tell apart.
void diagnose_estimates(const Problem& problem, const Optimum& optimum,
                        const FisherInformation& fisher, Result& result);

/// Reports columns that look mismatched, poor fits, and residuals that the loss does not expect.
void diagnose_series(const Problem& problem, const Optimum& optimum, Result& result);

struct OrderOneOptimum {
  Optimum optimum;  ///< Its point is in the full problem's coordinates.
  std::size_t unknowns;
};

/// Fits with the Caputo order held at 1. Returns nothing unless the order is estimated and that
/// fit converges.
std::optional<OrderOneOptimum> fit_at_order_one(const Settings& settings, const Problem& problem,
                                                const Options& options);

}  // namespace episteer::fit
