#pragma once

#include "base/random.hpp"
#include "fit/data/observations.hpp"

namespace episteer::fit {

struct Residual {
  double value;
  double slope;  ///< The derivative with respect to the expected value.
};

/// How observations scatter about what the model expects. Every loss is a sum of squared
/// residuals, deviance residuals for counts (McCullagh and Nelder 1989), so that one optimiser
/// serves them all. In each function, `expected` has a row for each time and a column for each
/// series.
///
/// Series that share a loss of squares share its variance. Where the losses differ, their negative
/// log-likelihoods are added, and each series under squares has a variance of its own.
class Likelihood {
 public:
  static constexpr double least_dispersion = 1e-3;
  static constexpr double most_dispersion = 1e7;

  /// Takes the loss of each series. For those in `known`, the variance of a point is 1 / weight.
  Likelihood(std::vector<Loss> losses, std::vector<DataPoint> points,
             const std::vector<std::size_t>& known = {});

  [[nodiscard]] Loss loss() const { return loss_; }
  [[nodiscard]] Loss loss(std::size_t series) const { return losses_[series]; }
  [[nodiscard]] const std::vector<DataPoint>& points() const { return points_; }
  /// What a loss on logarithms adds to a series that has zeros.
  [[nodiscard]] double offset(std::size_t series) const { return offsets_[series]; }
  /// The series under a negative binomial, and their dispersions.
  [[nodiscard]] const std::vector<std::size_t>& dispersed() const { return dispersed_; }
  [[nodiscard]] const Vector& dispersions() const { return dispersions_; }
  /// Picks the series' own from such a list. It is infinite under any other loss.
  [[nodiscard]] double dispersion(std::size_t series, const Vector& dispersions) const;
  [[nodiscard]] double dispersion(std::size_t series) const {
    return dispersion(series, dispersions_);
  }
  /// How many numbers describe the noise, for AIC.
  [[nodiscard]] std::size_t noise_parameters() const;

  void set_value(std::size_t point, double value) { points_[point].value = value; }
  void set_dispersions(Vector dispersions) { dispersions_ = std::move(dispersions); }
  /// Sets the dispersions, if there are any, to the most likely ones.
  void estimate_dispersions(const Matrix& expected);
  /// Where losses differ, rescales the residuals under squares to a variance of 1. Returns how much
  /// more likely that makes the data than the old scales did, as a fall in the cost.
  double estimate_variances(const Matrix& expected);

  [[nodiscard]] Residual residual(const DataPoint& point, double expected) const;
  /// The Fisher information on the expected value, for noise of variance 1.
  [[nodiscard]] double information(const DataPoint& point, double expected) const;
  [[nodiscard]] double sum_of_squares(const Matrix& expected) const;
  /// The negative log-likelihood. Under squares, the noise has its most likely variance.
  [[nodiscard]] double cost(const Matrix& expected) const;
  /// The expected value that explains a series best, if it must be the same in every row.
  [[nodiscard]] double best_constant(std::size_t series) const;
  /// The standard error of a dispersion's logarithm.
  [[nodiscard]] double log_dispersion_error(std::size_t series, const Matrix& expected) const;

  /// Returns the observation that would have this residual under squares.
  [[nodiscard]] double value_with_residual(const DataPoint& point, double expected,
                                           double residual) const;

 private:
  /// Of a series, or of all: the unscaled residuals under squares.
  struct SumOfSquares {
    double sum = 0;
    double count = 0;
    double log_slopes = 0;  ///< These make a density of the observations, so AIC compares losses.
  };

  [[nodiscard]] double count_variance(std::size_t series, double mean) const;
  [[nodiscard]] Residual deviance_residual(const DataPoint& point, double expected) const;
  [[nodiscard]] Residual unscaled_residual(const DataPoint& point, double expected) const;
  [[nodiscard]] double series_cost(std::size_t series, double k, const Matrix& expected) const;
  [[nodiscard]] SumOfSquares squares(const Matrix& expected,
                                     std::optional<std::size_t> series) const;
  [[nodiscard]] double normal_cost(const Matrix& expected, std::optional<std::size_t> series) const;

  std::vector<Loss> losses_;
  Loss loss_;
  std::vector<DataPoint> points_;
  Vector offsets_;
  std::vector<std::size_t> rescaled_;  ///< These series have a variance of their own to estimate.
  Vector sds_;                         ///< They divide the residuals, and are 1 for other series.
  std::vector<std::size_t> dispersed_;
  Vector dispersions_;
};

/// Draws from a negative binomial, or from a Poisson distribution if the dispersion is infinite.
double draw_count(double expected, double dispersion, Random& random);

}  // namespace episteer::fit
