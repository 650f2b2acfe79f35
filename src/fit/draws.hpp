#pragma once

#include <cstdint>

#include "fit/result.hpp"

namespace episteer::fit {

/// Values of all the estimates together, which vary as the fit's uncertainty does.
struct JointDraws {
  IntervalMethod source;
  std::vector<std::string> names;  ///< Those of `Result::estimates`.
  Matrix values;                   ///< It has a row for each draw, in random order.
};

/// Draws from a fit, be it fresh or stored: from its posterior, else its bootstrap, else its
/// Hessian. A sample of fewer than `count` is repeated. Rejects a fit that has none of them.
JointDraws joint_draws(const Result& result, std::size_t count, std::uint64_t seed);

}  // namespace episteer::fit
