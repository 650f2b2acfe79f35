#include "fit/estimate/likelihood.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "numerics/optim/minimise_scalar.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

/// The least expected count. Without it, one case where the model has none rules out every fit.
constexpr double least_count = 1e-9;
constexpr double first_dispersion = 5;  ///< The first fit assumes this moderate overdispersion.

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

Likelihood::Likelihood(Loss loss, std::vector<DataPoint> points, std::size_t series_count)
    : loss_(loss), points_(std::move(points)), offsets_(series_count) {
  if (loss == Loss::negative_binomial) dispersions_.assign(series_count, first_dispersion);
  if (loss != Loss::log_squares) return;
  for (std::size_t k = 0; k < series_count; ++k) offsets_[k] = log_offset(points_, k);
}

std::size_t Likelihood::noise_parameters() const {
  return is_for_counts(loss_) ? dispersions_.size() : 1;
}

double Likelihood::count_variance(std::size_t series, double mean) const {
  return dispersions_.empty() ? mean : mean + mean * mean / dispersions_[series];
}

Residual Likelihood::deviance_residual(const DataPoint& point, double expected) const {
  const double count = point.value;
  const double mean = std::max(expected, least_count);
  const double variance = count_variance(point.series, mean);
  if (std::abs(mean - count) < 1e-5 * count) {  // The deviance cancels, so use Pearson's residual.
    return {(mean - count) / std::sqrt(variance), 1 / std::sqrt(variance)};
  }
  double half_deviance = times_log_ratio(count, mean);
  if (dispersions_.empty()) {
    half_deviance -= count - mean;
  } else {
    const double k = dispersions_[point.series];
    half_deviance -= (count + k) * std::log1p((count - mean) / (mean + k));
  }
  const double value = std::copysign(std::sqrt(2 * std::max(half_deviance, 0.0)), mean - count);
  return {value, expected > least_count && value != 0 ? (mean - count) / (variance * value) : 0};
}

Residual Likelihood::residual(const DataPoint& point, double expected) const {
  Residual plain{expected - point.value, 1};
  if (is_for_counts(loss_)) {
    plain = deviance_residual(point, expected);
  } else if (loss_ == Loss::log_squares) {
    const double observed = point.value + offsets_[point.series];
    const double shifted = expected + offsets_[point.series];
    const double least = 1e-30 * observed;
    plain = {std::log(std::max(shifted, least) / observed), shifted > least ? 1 / shifted : 0};
  }
  const double root = std::sqrt(point.weight);
  return {root * plain.value, root * plain.slope};
}

double Likelihood::information(const DataPoint& point, double expected) const {
  if (!is_for_counts(loss_)) return std::pow(residual(point, expected).slope, 2);
  return expected > least_count ? point.weight / count_variance(point.series, expected) : 0;
}

double Likelihood::sum_of_squares(const Matrix& expected) const {
  double sum = 0;
  for (const DataPoint& point : points_) {
    sum += std::pow(residual(point, expected(point.row, point.series)).value, 2);
  }
  return sum;
}

double Likelihood::normal_cost(const Matrix& expected) const {
  double log_slopes = 0;  // These make it a density of the observations, so AIC compares losses.
  double size = 0;
  for (const DataPoint& point : points_) {
    const double slope = residual(point, point.value).slope;
    if (slope != 1) log_slopes += std::log(slope);
    size += std::pow(slope * point.value, 2);
  }
  const auto count = static_cast<double>(points_.size());
  const double sum = std::max({sum_of_squares(expected), 1e-20 * size, 1e-300});
  return count / 2 * (std::log(2 * std::numbers::pi * sum / count) + 1) - log_slopes;
}

double Likelihood::series_cost(std::size_t series, double dispersion,
                               const Matrix& expected) const {
  checkpoint();
  double sum = 0;
  for (const DataPoint& point : points_) {
    if (point.series != series) continue;
    const double mean = std::max(expected(point.row, series), least_count);
    sum += point.weight * (std::isinf(dispersion)
                               ? poisson_cost(point.value, mean)
                               : negative_binomial_cost(point.value, mean, dispersion));
  }
  return sum;
}

double Likelihood::cost(const Matrix& expected) const {
  if (!is_for_counts(loss_)) return normal_cost(expected);
  double sum = 0;
  for (std::size_t k = 0; k < offsets_.size(); ++k) {
    sum += series_cost(k, dispersions_.empty() ? HUGE_VAL : dispersions_[k], expected);
  }
  return sum;
}

double Likelihood::best_constant(std::size_t series) const {
  const bool on_logarithm = loss_ == Loss::log_squares;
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
    const auto cost_at = [&](double log_k) { return series_cost(k, std::exp(log_k), expected); };
    const double most = std::log(most_dispersion);
    const double best =
        optim::golden_section_minimum(cost_at, std::log(least_dispersion), most, 1e-5);
    dispersions_[k] = cost_at(most) < cost_at(best) + 1e-4 ? most_dispersion : std::exp(best);
  }
}

double Likelihood::log_dispersion_error(std::size_t series, const Matrix& expected) const {
  constexpr double step = 0.05;
  const auto cost_at = [&](double shift) {
    return series_cost(series, dispersions_[series] * std::exp(shift), expected);
  };
  const double curvature = (cost_at(step) - 2 * cost_at(0) + cost_at(-step)) / (step * step);
  return curvature > 0 ? 1 / std::sqrt(curvature) : HUGE_VAL;
}

double Likelihood::value_with_residual(const DataPoint& point, double expected,
                                       double residual) const {
  const double plain = residual / std::sqrt(point.weight);
  if (loss_ == Loss::squares) return expected - plain;
  const double offset = offsets_[point.series];
  return (expected + offset) * std::exp(-plain) - offset;
}

double Likelihood::draw_count(std::size_t series, double expected, Random& random) const {
  if (dispersions_.empty()) return stats::draw_poisson(expected, random);
  const double k = dispersions_[series];
  return stats::draw_poisson(expected * stats::draw_gamma(k, random) / k, random);
}

}  // namespace episteer::fit
