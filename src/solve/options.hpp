#pragma once

#include "numerics/linalg/matrix.hpp"

namespace episteer::solve {

enum class Method {
  automatic,
  runge_kutta,  ///< Never hand over to the stiff solver.
  stiff,
  adams,  ///< The fractional predictor-corrector that papers use.
  radau,  ///< The default for a fractional model.
};

/// Values over time for the driven nodes, such as optimised controls.
struct InputSignal {
  linalg::Vector times;   ///< Ascending, from 0. The last values hold to the end.
  linalg::Matrix values;  ///< A row for each time, a column for each driven node.
  bool linear = false;    ///< Else row k holds from time k to time k + 1.
};

struct RunOptions {
  double end;       ///< Runs begin at t = 0.
  double rtol = 0;  ///< 0 for the method's default, which gives six digits of each peak.
  Method method = Method::automatic;
  std::size_t most_steps = 0;  ///< 0 for the default limit. Trial runs may give up sooner.
  InputSignal forcing;
};

}  // namespace episteer::solve
