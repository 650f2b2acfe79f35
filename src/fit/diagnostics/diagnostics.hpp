#pragma once

#include "fit/uncertainty/fisher_information.hpp"

/// What a statistician would say on seeing a fit. Each adds to the result's warnings and notes.
namespace episteer::fit {

/// Estimates at a bound, and those that the data cannot determine or tell apart.
void diagnose_estimates(const Problem& problem, const Optimum& optimum,
                        const FisherInformation& fisher, Result& result);

/// Columns that look mismatched, poor fits, and residuals that belie the loss.
void diagnose_series(const Problem& problem, const Optimum& optimum, Result& result);

}  // namespace episteer::fit
