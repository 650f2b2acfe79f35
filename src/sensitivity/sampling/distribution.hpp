#pragma once

#include <string>
#include <string_view>

namespace episteer::sensitivity {

/// How an uncertain value is spread between `low` and `high`.
struct Distribution {
  enum class Kind { uniform, log_uniform, normal, triangular };

  Kind kind = Kind::uniform;
  double low = 0;  ///< A normal distribution is cut off at its bounds, which may be infinite.
  double high = 0;
  double centre = 0;  ///< The mean of a normal distribution, or the mode of a triangular one.
  double sd = 0;

  /// The value with this share of the distribution below it.
  [[nodiscard]] double quantile(double share) const;
  /// As a model file writes it.
  [[nodiscard]] std::string_view name() const;
  /// For the reader: "uniform", "normal, mean 0.3, sd 0.05".
  [[nodiscard]] std::string description() const;
};

/// The chance that Student's t is further from 0 than this.
double two_sided_p_value(double t, double degrees_of_freedom);

}  // namespace episteer::sensitivity
