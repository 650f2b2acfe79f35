#pragma once

#include "solve/ode/dynamics.hpp"

namespace episteer::solve {

/// Where a staircase such as mod(t - phase, 365) jumps at a time τ that moves with a parameter p,
/// the sensitivities jump by (rates before - rates after) ∂τ/∂p. Make one of these at the end of a
/// time segment, for a system that has `stairs`.
class StairCrossing {
 public:
  StairCrossing(Dynamics& dynamics, double t, std::span<const double> y);

  /// Call this once the dynamics are in the next segment.
  void shift_sensitivities(std::span<double> y);

 private:
  [[nodiscard]] Vector stairs(std::span<const double> y) const;

  Dynamics& dynamics_;
  double time_;
  Vector rates_before_;
  Vector stairs_before_;
};

}  // namespace episteer::solve
