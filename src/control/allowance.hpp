#pragma once

#include "control/options.hpp"

namespace episteer::control {

/// A limit on the time for which a condition holds, such as cumulative(I > 0.02) <= 20, has no
/// slope except at the threshold, and the optimum runs along that. Besides solving it as it stands,
/// this therefore spends the allowance in one stretch: the condition is forbidden at all other
/// times, which is an ordinary path constraint, and the start of the stretch is searched for. The
/// better of the two results is returned. A model without such a limit is just solved.
Result with_time_allowance(const model::Model& model, const Options& options,
                           const ModelSolver& solve);

}  // namespace episteer::control
