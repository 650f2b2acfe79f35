#include "solve/ode/moving_stairs.hpp"

#include <cmath>

namespace episteer::solve {

StairCrossing::StairCrossing(Dynamics& dynamics, double t, std::span<const double> y)
    : dynamics_(dynamics), time_(t), rates_before_(y.size()), stairs_before_(stairs(y)) {
  dynamics_.rates(t, y, rates_before_);
}

Vector StairCrossing::stairs(std::span<const double> y) const {
  kernel::Function function = *dynamics_.system().stairs;
  function.set_parameters(dynamics_.inputs());
  return function(time_, y);
}

void StairCrossing::shift_sensitivities(std::span<double> y) {
  const System& system = dynamics_.system();
  const std::size_t count = system.locked.stairs.size();
  const Vector after = stairs(y);
  for (std::size_t k = 0; k < count; ++k) {
    if (after[k] == stairs_before_[k]) continue;
    // If the argument itself jumped, then something at a fixed time made the step change.
    const double argument = stairs_before_[count + k];
    const double speed = stairs_before_[2 * count + k];
    if (speed == 0 || std::abs(after[count + k] - argument) > 1e-9 * (1 + std::abs(argument)))
      continue;
    Vector jump(y.size());
    dynamics_.rates(time_, y, jump);
    linalg::add_scaled(jump, -1, rates_before_);
    const std::size_t n = system.states();
    for (std::size_t block = 1; block < system.blocks(); ++block) {
      const double advance = stairs_before_[(3 * block + 1) * count + k] / speed;  // It is -∂τ/∂p.
      linalg::add_scaled(y.subspan(block * n, n), advance, std::span(jump).first(n));
    }
    return;
  }
}

}  // namespace episteer::solve
