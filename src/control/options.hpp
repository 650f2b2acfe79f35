#pragma once

#include <functional>

#include "control/optimize.hpp"

namespace episteer::control {

/// Solves a model that has been made simpler in some way.
using ModelSolver = std::function<Result(const model::Model&, const Options&)>;

/// Rejects options that do not suit the model, and a model without an objective.
void check_options(const model::Model& model, const Options& options);

/// The options' range for the end, else the file's.
std::optional<model::Range> end_of(const model::Model& model, const Options& options);

/// Ascending and distinct.
std::vector<std::size_t> free_controls(const model::Model& model, const Options& options);

}  // namespace episteer::control
