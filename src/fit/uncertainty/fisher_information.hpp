#pragma once

#include "fit/estimate/problem.hpp"

namespace episteer::fit {

/// The expected Fisher information at the optimum, and the covariance of the estimates that follows
/// from it, both in the unknowns' coordinates. For squares it is the Gauss–Newton matrix.
class FisherInformation {
 public:
  FisherInformation(const Problem& problem, const Optimum& optimum);

  [[nodiscard]] Matrix correlation() const;
  /// The delta method gives this for a function. It is infinite if that changes along a null
  /// vector.
  [[nodiscard]] double standard_error(std::span<const double> gradient) const;
  [[nodiscard]] double standard_error(std::size_t j) const;
  /// How the unknowns are expected to move when such a function moves by 1.
  [[nodiscard]] Vector regression_on(std::span<const double> gradient) const;
  /// A function's variance over what it would be if all series had the same noise.
  [[nodiscard]] double design_effect(std::span<const double> gradient) const;
  /// By what factor a function's variance is larger than this class takes it to be, because the
  /// noise of a series is uneven. It is at least 1.
  [[nodiscard]] double widening(std::span<const double> gradient) const;

  /// The variance inflation factor: an estimate's variance over what it is if the others are known.
  [[nodiscard]] double inflation(std::size_t j) const { return scaled_inverse_(j, j); }
  [[nodiscard]] bool has_effect(std::size_t j) const { return has_effect_[j]; }
  /// L with L Lᵀ = the covariance, except that no direction's deviation exceeds `widest`.
  [[nodiscard]] Matrix factor(double widest) const;

 private:
  void invert(const Matrix& information);
  void allow_for_uneven_scatter(const Optimum& optimum, const Vector& residual_sds,
                                const Matrix& rows);

  Vector scales_;  ///< They give the information a unit diagonal.
  std::vector<bool> has_effect_;
  std::vector<Vector> null_vectors_;  ///< They belong to the scaled information.
  Matrix scaled_inverse_;
  double pooled_variance_ = 1;      ///< Of the residuals of all series.
  Interval variance_ratios_{1, 1};  ///< The least and the most of any series, over that.
  Matrix covariance_;               ///< It is very large along a null vector, but finite.
  /// These are empty unless the noise of a series is uneven. For each row they give its effect on
  /// the unknowns, and its own variance over that of its series.
  Matrix influences_;
  Vector noise_ratios_;
};

/// A direction that the data leave open gets a wide deviation, but a finite one.
NormalApproximation normal_approximation(const Problem& problem, const FisherInformation& fisher);

/// value ± multiplier · error, or its counterpart on the logarithm; cut to the limits.
Interval wald_interval(double value, double error, double multiplier, Interval limits,
                       bool on_logarithm);

}  // namespace episteer::fit
