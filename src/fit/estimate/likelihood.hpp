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
class Likelihood {
 public:
  static constexpr double least_dispersion = 1e-3;
  static constexpr double most_dispersion = 1e7;

  Likelihood(Loss loss, std::vector<DataPoint> points, std::size_t series_count);

  [[nodiscard]] Loss loss() const { return loss_; }
  [[nodiscard]] const std::vector<DataPoint>& points() const { return points_; }
  /// What a loss on logarithms adds to a series that has zeros.
  [[nodiscard]] double offset(std::size_t series) const { return offsets_[series]; }
  /// A negative binomial has one for each series, and other losses have none.
  [[nodiscard]] const Vector& dispersions() const { return dispersions_; }
  /// How many numbers describe the noise, for AIC.
  [[nodiscard]] std::size_t noise_parameters() const;

  void set_value(std::size_t point, double value) { points_[point].value = value; }
  void set_dispersions(Vector dispersions) { dispersions_ = std::move(dispersions); }
  /// Sets the dispersions, if there are any, to the most likely ones.
  void estimate_dispersions(const Matrix& expected);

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
  [[nodiscard]] double draw_count(std::size_t series, double expected, Random& random) const;

 private:
  [[nodiscard]] double count_variance(std::size_t series, double mean) const;
  [[nodiscard]] Residual deviance_residual(const DataPoint& point, double expected) const;
  [[nodiscard]] double series_cost(std::size_t series, double dispersion,
                                   const Matrix& expected) const;
  [[nodiscard]] double normal_cost(const Matrix& expected) const;

  Loss loss_;
  std::vector<DataPoint> points_;
  Vector offsets_;
  Vector dispersions_;
};

}  // namespace episteer::fit
