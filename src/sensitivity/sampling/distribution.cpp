#include "sensitivity/sampling/distribution.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer::sensitivity {
namespace {

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

double normal_share_below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

/// Of the standard normal distribution, cut off at `low` and `high`.
double normal_quantile(double share, double low, double high) {
  const double below = std::lerp(normal_share_below(low), normal_share_below(high), share);
  const double inside = std::clamp(below, 1e-300, 1 - 1e-16);
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * inside, InDoubles());
}

double triangular_quantile(double share, double low, double mode, double high) {
  const double width = high - low;
  if (share * width < mode - low) return low + std::sqrt(share * width * (mode - low));
  return high - std::sqrt((1 - share) * width * (high - mode));
}

}  // namespace

double Distribution::quantile(double share) const {
  if (kind == Kind::uniform) return std::lerp(low, high, share);
  if (kind == Kind::log_uniform) return std::exp(std::lerp(std::log(low), std::log(high), share));
  if (kind == Kind::triangular) return triangular_quantile(share, low, centre, high);
  const double z = normal_quantile(share, (low - centre) / sd, (high - centre) / sd);
  return std::clamp(centre + sd * z, low, high);
}

std::string_view Distribution::name() const {
  constexpr std::array names{"uniform", "loguniform", "normal", "triangular"};
  return names[static_cast<std::size_t>(kind)];
}

std::string Distribution::description() const {
  if (kind == Kind::uniform) return "uniform";
  if (kind == Kind::log_uniform) return "log-uniform";
  if (kind == Kind::triangular) return "triangular, mode " + rounded(centre);
  return fmt::format("normal, mean {}, sd {}", rounded(centre), rounded(sd));
}

double two_sided_p_value(double t, double degrees_of_freedom) {
  const double x = degrees_of_freedom / (degrees_of_freedom + t * t);
  return boost::math::ibeta(degrees_of_freedom / 2, 0.5, x, InDoubles());
}

}  // namespace episteer::sensitivity
