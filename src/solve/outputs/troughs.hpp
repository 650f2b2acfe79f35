#pragma once

#include "solve/outputs/observer.hpp"

namespace episteer::solve {

/// Warnings of an infection that comes back from less than one individual, and of one that fell
/// too low for a double and was cut to zero.
std::vector<std::string> describe_troughs(const Equations& equations, const Observed& run);

}  // namespace episteer::solve
