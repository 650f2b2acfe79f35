#include "fit/estimate/likelihood.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "numerics/optim/minimise_scalar.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

/// The least expected count. Without it, one case where the model has none rules out every fit.
constexpr double least_count = 1e-9;
constexpr double first_noise_share = 0.2;  ///< Of a series' scatter, in the first fit.
constexpr double first_dispersion = 5;     ///< The first fit assumes this moderate overdispersion.

/// Returns half the least positive value of a series that has zeros, and else 0.
double log_offset(const std::vector<DataPoint>& points, std::size_t series) {
  double least = HUGE_VAL;
  bool has_zero = false;
  for (const DataPoint& point : points) {
    if (point.series != series) continue;
    has_zero = has_zero || point.value == 0;
    if (point.value > 0) least = std::min(least, point.value);
  }
  if (!has_zero) return 0;
  return std::isinf(least) ? 0.5 : least / 2;
}

/// a log(a / b), accurate where the two are close, and 0 for a = 0.
double times_log_ratio(double a, double b) {
  if (a == 0) return 0;
  return a * (a > b / 2 ? std::log1p((a - b) / b) : std::log(a / b));
}

double poisson_cost(double count, double mean) {
  return mean - count * std::log(mean) + stats::log_gamma(count + 1);
}

double negative_binomial_cost(double count, double mean, double k) {
  return stats::log_gamma(k) + stats::log_gamma(count + 1) - stats::log_gamma(count + k) +
         k * std::log1p(mean / k) + count * std::log1p(k / mean);
}

}  // namespace

Likelihood::Likelihood(std::vector<Loss> losses, std::vector<DataPoint> points,
                       const std::vector<std::size_t>& known)
    : losses_(std::move(losses)),
      loss_(common_loss(losses_)),
      points_(std::move(points)),
      offsets_(losses_.size()),
      sds_(losses_.size(), 1) {
  for (std::size_t k = 0; k < losses_.size(); ++k) {
    if (losses_[k] == Loss::negative_binomial) dispersed_.push_back(k);
    if (losses_[k] == Loss::log_squares) offsets_[k] = log_offset(points_, k);
    if (loss_ == Loss::mixed && is_squares(losses_[k]) && std::ranges::count(known, k) == 0)
      rescaled_.push_back(k);
  }
  dispersions_.assign(dispersed_.size(), first_dispersion);
  if (rescaled_.empty()) return;
  Matrix constants(points_.back().row + 1, losses_.size());
  for (const std::size_t k : rescaled_) {
    const double constant = best_constant(k);
    for (std::size_t row = 0; row < constants.rows(); ++row) constants(row, k) = constant;
  }
  estimate_variances(constants);
  for (const std::size_t k : rescaled_) sds_[k] *= first_noise_share;
}

std::size_t Likelihood::noise_parameters() const {
  return is_squares(loss_) ? 1 : dispersed_.size() + rescaled_.size();
}

double Likelihood::dispersion(std::size_t series, const Vector& dispersions) const {
  if (losses_[series] != Loss::negative_binomial) return HUGE_VAL;
  return dispersions[std::ranges::lower_bound(dispersed_, series) - dispersed_.begin()];
}

double Likelihood::count_variance(std::size_t series, double mean) const {
  return mean + mean * mean / dispersion(series);
}

Residual Likelihood::deviance_residual(const DataPoint& point, double expected) const {
  const double count = point.value;
  const double mean = std::max(expected, least_count);
  const double variance = count_variance(point.series, mean);
  if (std::abs(mean - count) < 1e-5 * count) {  // The deviance cancels, so use Pearson's residual.
    return {(mean - count) / std::sqrt(variance), 1 / std::sqrt(variance)};
  }
  double half_deviance = times_log_ratio(count, mean);
  if (const double k = dispersion(point.series); std::isinf(k)) {
    half_deviance -= count - mean;
  } else {
    half_deviance -= (count + k) * std::log1p((count - mean) / (mean + k));
  }
  const double value = std::copysign(std::sqrt(2 * std::max(half_deviance, 0.0)), mean - count);
  return {value, expected > least_count && value != 0 ? (mean - count) / (variance * value) : 0};
}

Residual Likelihood::unscaled_residual(const DataPoint& point, double expected) const {
  Residual plain{expected - point.value, 1};
  if (is_for_counts(losses_[point.series])) {
    plain = deviance_residual(point, expected);
  } else if (losses_[point.series] == Loss::log_squares) {
    const double observed = point.value + offsets_[point.series];
    const double shifted = expected + offsets_[point.series];
    const double least = 1e-30 * observed;
    plain = {std::log(std::max(shifted, least) / observed), shifted > least ? 1 / shifted : 0};
  }
  const double root = std::sqrt(point.weight);
  return {root * plain.value, root * plain.slope};
}

Residual Likelihood::residual(const DataPoint& point, double expected) const {
  const auto [value, slope] = unscaled_residual(point, expected);
  return {value / sds_[point.series], slope / sds_[point.series]};
}

double Likelihood::information(const DataPoint& point, double expected) const {
  if (is_squares(losses_[point.series])) return std::pow(residual(point, expected).slope, 2);
  return expected > least_count ? point.weight / count_variance(point.series, expected) : 0;
}

double Likelihood::sum_of_squares(const Matrix& expected) const {
  double sum = 0;
  for (const DataPoint& point : points_) {
    sum += std::pow(residual(point, expected(point.row, point.series)).value, 2);
  }
  return sum;
}

Likelihood::SumOfSquares Likelihood::squares(const Matrix& expected,
                                             std::optional<std::size_t> series) const {
  SumOfSquares total;
  double size = 0;
  for (const DataPoint& point : points_) {
    if (series && point.series != *series) continue;
    const double slope = unscaled_residual(point, point.value).slope;
    if (slope != 1) total.log_slopes += std::log(slope);
    size += std::pow(slope * point.value, 2);
    total.sum += std::pow(unscaled_residual(point, expected(point.row, point.series)).value, 2);
    ++total.count;
  }
  // A series that is met exactly must not outweigh the others by the solver's error.
  total.sum = std::max({total.sum, (series ? 1e-12 : 1e-20) * size, 1e-300});
  return total;
}

double Likelihood::normal_cost(const Matrix& expected, std::optional<std::size_t> series) const {
  constexpr double two_pi = 2 * std::numbers::pi;
  const auto [sum, count, log_slopes] = squares(expected, series);
  const bool is_known = series && std::ranges::count(rescaled_, *series) == 0;
  if (is_known) return (count * std::log(two_pi) + sum) / 2 - log_slopes;
  return count / 2 * (std::log(two_pi * sum / count) + 1) - log_slopes;
}

double Likelihood::series_cost(std::size_t series, double k, const Matrix& expected) const {
  checkpoint();
  double sum = 0;
  for (const DataPoint& point : points_) {
    if (point.series != series) continue;
    const double mean = std::max(expected(point.row, series), least_count);
    sum += point.weight * (std::isinf(k) ? poisson_cost(point.value, mean)
                                         : negative_binomial_cost(point.value, mean, k));
  }
  return sum;
}

double Likelihood::cost(const Matrix& expected) const {
  if (is_squares(loss_)) return normal_cost(expected, {});
  double sum = 0;
  for (std::size_t k = 0; k < offsets_.size(); ++k) {
    sum +=
        is_squares(losses_[k]) ? normal_cost(expected, k) : series_cost(k, dispersion(k), expected);
  }
  return sum;
}

double Likelihood::best_constant(std::size_t series) const {
  const bool on_logarithm = losses_[series] == Loss::log_squares;
  double sum = 0;
  double weights = 0;
  for (const DataPoint& point : points_) {
    if (point.series != series) continue;
    sum += point.weight * (on_logarithm ? std::log(point.value + offsets_[series]) : point.value);
    weights += point.weight;
  }
  return on_logarithm ? std::exp(sum / weights) - offsets_[series] : sum / weights;
}

void Likelihood::estimate_dispersions(const Matrix& expected) {
  for (std::size_t k = 0; k < dispersions_.size(); ++k) {
    const auto cost_at = [&](double log_k) {
      return series_cost(dispersed_[k], std::exp(log_k), expected);
    };
    const double most = std::log(most_dispersion);
    const double best =
        optim::golden_section_minimum(cost_at, std::log(least_dispersion), most, 1e-5);
    dispersions_[k] = cost_at(most) < cost_at(best) + 1e-4 ? most_dispersion : std::exp(best);
  }
}

double Likelihood::estimate_variances(const Matrix& expected) {
  double gain = 0;
  for (const std::size_t k : rescaled_) {
    const SumOfSquares own = squares(expected, k);
    const double variance = own.sum / own.count;
    const double ratio = variance / (sds_[k] * sds_[k]);
    gain += own.count / 2 * (ratio - 1 - std::log(ratio));
    sds_[k] = std::sqrt(variance);
  }
  return gain;
}

double Likelihood::log_dispersion_error(std::size_t series, const Matrix& expected) const {
  constexpr double step = 0.05;
  const auto cost_at = [&](double shift) {
    return series_cost(series, dispersion(series) * std::exp(shift), expected);
  };
  const double curvature = (cost_at(step) - 2 * cost_at(0) + cost_at(-step)) / (step * step);
  return curvature > 0 ? 1 / std::sqrt(curvature) : HUGE_VAL;
}

double Likelihood::value_with_residual(const DataPoint& point, double expected,
                                       double residual) const {
  const double plain = residual * sds_[point.series] / std::sqrt(point.weight);
  if (losses_[point.series] == Loss::squares) return expected - plain;
  const double offset = offsets_[point.series];
  return (expected + offset) * std::exp(-plain) - offset;
}

double draw_count(double expected, double dispersion, Random& random) {
  if (std::isinf(dispersion)) return stats::draw_poisson(expected, random);
  return stats::draw_poisson(expected * stats::draw_gamma(dispersion, random) / dispersion, random);
}

}  // namespace episteer::fit
