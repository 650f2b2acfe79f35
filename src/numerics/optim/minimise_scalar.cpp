#include "numerics/optim/minimise_scalar.hpp"

#include <cmath>
#include <numbers>

namespace episteer::optim {

double golden_section_minimum(const ScalarFunction& f, double low, double high, double width) {
  constexpr double ratio = std::numbers::phi - 1;
  double inner = low + ratio * (high - low);
  double at_inner = f(inner);
  while (std::abs(high - low) > width) {
    const double trial = high + ratio * (low - high);
    const double at_trial = f(trial);
    if (at_trial < at_inner) {
      high = std::exchange(inner, trial);
      at_inner = at_trial;
    } else {
      low = std::exchange(high, trial);
    }
  }
  return inner;
}

}  // namespace episteer::optim
