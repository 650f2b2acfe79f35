#pragma once

#include <functional>
#include <span>

#include "base/time_axis.hpp"

namespace episteer::solve {

struct Peak {
  double time;
  double value;
};

/// The largest value of a curve that is smooth between the knots; of peaks that agree within the
/// solver's error, the first. NaN values are passed over. With `may_jump`, the limit from the left
/// at each knot counts too.
Peak find_peak(const std::function<double(double)>& curve, std::span<const double> knots,
               bool may_jump);

/// A time for a sentence: with three digits, or as many as tell the day.
std::string rounded_time(const TimeAxis& axis, double time);

}  // namespace episteer::solve
