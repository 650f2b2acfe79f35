#pragma once

#include "control/optimize.hpp"

namespace episteer::control {

/// `optimize` for a model whose policy starts after t = 0. Times stay on the model's own axis. The
/// paths of a result without free controls go back to t = 0, and all else begins with the policy.
Result optimize_from_policy_start(const model::Model& model, Options options);

}  // namespace episteer::control
