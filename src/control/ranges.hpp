#pragma once

#include "control/options.hpp"

namespace episteer::control {

/// The optimiser takes a control's scale from its range. One whose range is infinite, or proves far
/// too wide, therefore gets a working range about its `off` value. That is widened while the
/// optimum comes near one of its artificial bounds, and narrowed after a failure. An optimum that
/// stays clear of those bounds meets the conditions for the true range.
Result within_working_ranges(const model::Model& model, const Options& options,
                             const ModelSolver& solve);

}  // namespace episteer::control
