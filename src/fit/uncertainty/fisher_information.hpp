#pragma once

#include "fit/estimate/problem.hpp"

namespace episteer::fit {

/// What the Hessian at the optimum says of the estimates, in their coordinates. The Hessian is the
/// Fisher information, which for squares is the Gauss–Newton matrix.
class FisherInformation {
 public:
  FisherInformation(const Problem& problem, const Optimum& optimum);

  /// Finite: very large along a direction in which the fit does not change.
  [[nodiscard]] const Matrix& covariance() const { return covariance_; }
  [[nodiscard]] Matrix correlation() const;
  /// Of a function with this gradient; infinite if it changes where the fit does not.
  [[nodiscard]] double standard_error(std::span<const double> gradient) const;
  [[nodiscard]] double standard_error(std::size_t j) const;

  /// How many times larger an estimate's variance is than it would be were the others known.
  [[nodiscard]] double inflation(std::size_t j) const { return scaled_inverse_(j, j); }
  [[nodiscard]] bool has_effect(std::size_t j) const { return has_effect_[j]; }
  /// L with L Lᵀ = the covariance, except that no direction's deviation exceeds `widest`.
  [[nodiscard]] Matrix factor(double widest) const;

 private:
  void invert(const Matrix& information);

  Vector scales_;  ///< Those that give the information a unit diagonal.
  std::vector<bool> has_effect_;
  std::vector<Vector> flat_directions_;  ///< Scaled.
  Matrix scaled_inverse_;
  Matrix covariance_;
};

/// value ± multiplier · error, or its counterpart on the logarithm; cut to the limits.
Interval wald_interval(double value, double error, double multiplier, Interval limits,
                       bool on_logarithm);

}  // namespace episteer::fit
