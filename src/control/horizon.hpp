#pragma once

#include <functional>

#include "control/optimize.hpp"
#include "control/problem.hpp"

namespace episteer::control {

/// The file's `[control] end`, checked.
std::optional<model::Range> end_range(const model::Model& model);

/// The model's duration is the end, or the latest that the end may be.
using HorizonSolver = std::function<Result(const model::Model&, const std::optional<FreeEnd>&)>;

/// J is smooth in the end only between the times at which the model or a held control jumps. So
/// this cuts the range there, solves on pieces of it, and returns the best. Of many pieces it tries
/// a few that are spread evenly, and then closes in on the best of those.
Result with_best_end(const model::Model& model, model::Range range, const Options& options,
                     const HorizonSolver& solve);

}  // namespace episteer::control
