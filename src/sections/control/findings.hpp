#pragma once

#include "control/optimize.hpp"

namespace episteer::sections {

/// What the optimal controls achieve, the profile of each, and the constraints that bind.
std::vector<std::string> control_findings(const model::Model& model, const control::Result& result,
                                          const std::optional<control::Result>& uncontrolled);

}  // namespace episteer::sections
