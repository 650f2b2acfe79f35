#pragma once

#include <vector>

#include "report/charts/axes/axis_scale.hpp"

/// Round values between `low` and `high`, with about `count` intervals between them at most.
namespace episteer::report {

std::vector<Tick> linear_ticks(double low, double high, int count);
std::vector<Tick> log_ticks(double low, double high, int count);
std::vector<Tick> date_ticks(double low, double high, int count, Date day_zero);

}  // namespace episteer::report
