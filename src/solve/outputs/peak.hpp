#pragma once

#include <functional>
#include <span>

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

}  // namespace episteer::solve
