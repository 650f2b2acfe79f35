#pragma once

#include "expr/op.hpp"

namespace episteer::expr {

/// The values that a quantity may take. An infinite end is never reached, and no end is rounded
/// outwards.
struct Interval {
  double low = -HUGE_VAL;
  double high = HUGE_VAL;

  [[nodiscard]] bool is_point() const { return low == high; }
  [[nodiscard]] bool holds(double x) const { return low <= x && x <= high; }
};

/// Bounds on `apply`, where it is defined, over all operands in these intervals. For finite points
/// it is that function; where nothing can be said, it is the whole line.
Interval enclose(Op op, Interval a, Interval b = {}, Interval c = {});

}  // namespace episteer::expr
