#pragma once

#include "fit/diagnostics/diagnostics.hpp"
#include "fit/estimate/multistart.hpp"

namespace episteer::fit {

/// The estimates, the fitted curves and the measures of fit: all that needs no interval.
Result summarise(const Settings& settings, const Problem& problem, const MultistartResult& found,
                 double level);

OrdinaryFit compare(const OrderOneOptimum& ordinary, const Problem& problem,
                    const Optimum& optimum);

}  // namespace episteer::fit
