#pragma once

#include <cmath>
#include <vector>

namespace episteer::sensitivity {

/// With its 95% interval.
struct Estimate {
  double value = NAN;
  double lower = NAN;
  double upper = NAN;
};

/// What one factor does to an output. A method fills in only its own fields.
struct Index {
  Estimate prcc;
  double p_value = NAN;
  bool turns = false;  ///< The output both rises and falls with the factor, which PRCC misses.
  Estimate first;
  Estimate total;
};

/// Of one output at one time.
struct Indices {
  std::vector<Index> by_factor;  ///< Empty if the output does not vary.
  double mean = NAN;
  double sd = NAN;
  double rank_r_squared = NAN;  ///< The share of the variance in ranks that PRCC accounts for.

  /// Whether the spread is more than rounding would give. Ranking noise would be meaningless.
  [[nodiscard]] bool varies() const { return sd > 1e-11 * std::abs(mean); }
};

}  // namespace episteer::sensitivity
