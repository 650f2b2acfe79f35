#include "solve/caputo/scales.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::solve::caputo {

// A state is a sum over its past, so its rounding error is set by its peak, times the share of the
// kernel that is not constant. That share vanishes at order 1.
Scales::Scales(const System& system, double tolerance)
    : system_(&system), floors_(system.components()) {
  const double memory_share = std::clamp(30 * (1 - system.order()), 1e-100, 1.0);
  const double largest = linalg::max_abs(system.initial().first(system.compartments()));
  peak_share_ = memory_share * std::min(1.0, 1e-11 / tolerance);
  for (std::size_t i = 0; i < floors_.size(); ++i) {
    floors_[i] = std::max(1e-12 * largest * (system.can_regrow(i) ? memory_share : 1), 1e-150);
  }
  record(system.initial());
}

void Scales::record(std::span<const double> state) {
  for (std::size_t i = 0; i < state.size(); ++i) {
    const double share = system_->can_regrow(i) ? peak_share_ : 1;
    floors_[i] = std::max(floors_[i], share * std::abs(state[i]));
  }
}

Scales::Worst Scales::worst(std::span<const double> errors, std::span<const Stages> stages) const {
  Worst worst;
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const double ratio = std::abs(errors[i]) / size(i, stages);
    if (std::isnan(ratio)) return {INFINITY, i};
    if (ratio > worst.ratio) worst = {ratio, i};
  }
  return worst;
}

double Scales::size(std::size_t component, std::span<const Stages> stages) const {
  const auto own = [&](std::size_t i) {
    return std::max(floors_[i], largest_magnitude(stages[i]));
  };
  if (component < system_->states()) return own(component);

  // A sensitivity matters little where its elasticity is small.
  const double parameter = std::abs(system_->parameter(component / system_->states()));
  return std::max(own(component),
                  own(component % system_->states()) / (parameter > 0 ? parameter : 1));
}

}  // namespace episteer::solve::caputo
