#pragma once

#include <array>
#include <string_view>

#include "base/random.hpp"
#include "numerics/linalg/matrix.hpp"

namespace episteer::stats {

/// A distribution on [low, high]: a prior of a fit, or the range of an uncertain parameter.
struct Distribution {
  enum class Kind { uniform, log_uniform, normal, triangular, lognormal, gamma, beta };

  /// How a model file names the family, and what its parameters `first` and `second` are.
  struct Names {
    std::string_view family;
    std::string_view first;
    std::string_view second;
  };
  static constexpr std::array<Names, 7> names_by_kind{{{"uniform", "low", "high"},
                                                       {"loguniform"},
                                                       {"normal", "mean", "sd"},
                                                       {"triangular", "mode"},
                                                       {"lognormal", "median", "sd of log"},
                                                       {"gamma", "shape", "rate"},
                                                       {"beta", "a", "b"}}};

  Kind kind = Kind::uniform;
  double low = 0;  ///< A normal distribution is truncated at its bounds, which may be infinite.
  double high = 0;
  double first = 0;
  double second = 0;

  [[nodiscard]] const Names& names() const { return names_by_kind[static_cast<int>(kind)]; }
  /// Only the uniform, log-uniform, normal and triangular families offer this.
  [[nodiscard]] double quantile(double probability) const;
  /// Leaves out the normalising constant.
  [[nodiscard]] double log_density(double value) const;
};

double normal_quantile(double probability);
/// An infinite number of degrees of freedom gives the normal distribution.
double student_quantile(double probability, double degrees_of_freedom);
/// The probability that Student's t is further from 0 than this.
double two_sided_p_value(double t, double degrees_of_freedom);
/// This is safe on any thread, whereas std::lgamma writes a global.
double log_gamma(double x);

double draw_gamma(double shape, Random& random);  ///< The scale is 1.
double draw_poisson(double expected, Random& random);
/// Draws χ² over its degrees of freedom, which may be infinite.
double draw_variance_ratio(double degrees_of_freedom, Random& random);
/// Draws a normal vector with mean 0 and covariance factor · factorᵀ.
linalg::Vector draw_normal(const linalg::Matrix& factor, Random& random);

}  // namespace episteer::stats
