#include "numerics/stats/distributions.hpp"

#include <algorithm>
#include <cassert>

namespace episteer::stats {
namespace {

double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

double triangular_quantile(double p, double low, double mode, double high) {
  const double width = high - low;
  if (p * width < mode - low) return low + std::sqrt(p * width * (mode - low));
  return high - std::sqrt((1 - p) * width * (high - mode));
}

}  // namespace

double Distribution::quantile(double probability) const {
  if (kind == Kind::uniform) return std::lerp(low, high, probability);
  if (kind == Kind::log_uniform)
    return std::exp(std::lerp(std::log(low), std::log(high), probability));
  if (kind == Kind::triangular) return triangular_quantile(probability, low, first, high);
  assert(kind == Kind::normal);
  const double p = std::lerp(normal_cdf((low - first) / second),
                             normal_cdf((high - first) / second), probability);
  return std::clamp(first + second * normal_quantile(std::clamp(p, 1e-300, 1 - 1e-16)), low, high);
}

double Distribution::log_density(double value) const {
  if (!(value >= low && value <= high)) return -HUGE_VAL;
  if (kind == Kind::uniform) return 0;
  if (kind == Kind::normal) return -std::pow((value - first) / second, 2) / 2;
  if (kind == Kind::triangular) {
    return std::log(std::fmin((value - low) / (first - low), (high - value) / (high - first)));
  }
  if (value == 0) return -HUGE_VAL;
  const double log_value = std::log(value);
  if (kind == Kind::log_uniform) return -log_value;
  if (kind == Kind::lognormal) {
    return -log_value - std::pow((log_value - std::log(first)) / second, 2) / 2;
  }
  if (kind == Kind::gamma) return (first - 1) * log_value - second * value;
  return value < 1 ? (first - 1) * log_value + (second - 1) * std::log1p(-value) : -HUGE_VAL;
}

double draw_variance_ratio(double degrees_of_freedom, Random& random) {
  if (std::isinf(degrees_of_freedom)) return 1;
  return 2 * draw_gamma(degrees_of_freedom / 2, random) / degrees_of_freedom;
}

linalg::Vector draw_normal(const linalg::Matrix& factor, Random& random) {
  linalg::Vector independent(factor.columns());
  for (double& value : independent) value = random.normal();
  return factor * independent;
}

}  // namespace episteer::stats
