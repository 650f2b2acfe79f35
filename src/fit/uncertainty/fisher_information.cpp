#include "fit/uncertainty/fisher_information.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "numerics/linalg/spectrum.hpp"

namespace episteer::fit {
namespace {

/// An eigenvalue of the scaled information below this is lost in the error of the derivatives.
constexpr double null_eigenvalue = 1e-12;

/// The Jacobian with each row weighted by the root of its information.
Matrix weighted_jacobian(const Problem& problem, const Optimum& optimum) {
  const Likelihood& likelihood = optimum.likelihood;
  const auto rule = [&](const DataPoint& point, double expected) {
    return Residual{0, std::sqrt(likelihood.information(point, expected))};
  };
  return residuals_of(problem.predictor, problem.observations, likelihood.points(), rule,
                      Accuracy::fine)(optimum.point)
      .value()
      .jacobian;
}

}  // namespace

/// The covariance is the sandwich H⁻¹ (Jᵀ Σ J) H⁻¹, which for one series is σ² H⁻¹.
FisherInformation::FisherInformation(const Problem& problem, const Optimum& optimum) {
  const std::size_t size = problem.unknowns.size();
  if (size == 0) return;
  Matrix jacobian = weighted_jacobian(problem, optimum);
  invert(gram(jacobian));

  const Vector residual_sds = optimum.residual_sds(problem);
  for (std::size_t i = 0; i < jacobian.rows(); ++i) {
    const double sd = residual_sds[optimum.likelihood.points()[i].series];
    for (std::size_t j = 0; j < size; ++j) jacobian(i, j) *= sd / scales_[j];
  }
  covariance_ = gram(jacobian * scaled_inverse_);
  allow_for_uneven_scatter(optimum, residual_sds, jacobian);
  if (const auto [least, most] = std::ranges::minmax(residual_sds); least < most) {
    pooled_variance_ =
        optimum.likelihood.sum_of_squares(optimum.expected) / problem.degrees_of_freedom();
    variance_ratios_ = {least * least / pooled_variance_, most * most / pooled_variance_};
  }
  const double null_variance = std::pow(linalg::max_abs(residual_sds), 2) / null_eigenvalue;
  for (std::size_t i = 0; i < size; ++i) {
    checkpoint();
    for (std::size_t j = 0; j < size; ++j) {
      for (const Vector& null_vector : null_vectors_) {
        covariance_(i, j) += null_variance * null_vector[i] * null_vector[j];
      }
      covariance_(i, j) /= scales_[i] * scales_[j];
    }
  }
}

/// In such a series each row stands for its own noise, by the estimator HC3 of MacKinnon and White
/// (1985). `rows` is the scaled Jacobian, times the standard deviation of each row's series.
void FisherInformation::allow_for_uneven_scatter(const Optimum& optimum, const Vector& residual_sds,
                                                 const Matrix& rows) {
  constexpr double most_leverage = 0.75;  // Beyond it, one row's chance would decide the interval.
  std::vector<bool> is_uneven(residual_sds.size());
  for (std::size_t k = 0; k < is_uneven.size(); ++k)
    is_uneven[k] = optimum.uneven_scatter(k).has_value();
  if (std::ranges::count(is_uneven, true) == 0) return;
  Matrix influences = rows * scaled_inverse_;
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    const DataPoint& point = optimum.likelihood.points()[i];
    const double sd = residual_sds[point.series];
    const double leverage = linalg::dot(rows.row(i), influences.row(i)) / (sd * sd);
    const double residual =
        optimum.likelihood.residual(point, optimum.expected(point.row, point.series)).value;
    const double factor = residual / (sd * (1 - std::clamp(leverage, 0.0, most_leverage)));
    noise_ratios_.push_back(is_uneven[point.series] ? factor * factor : 1);
    for (std::size_t j = 0; j < rows.columns(); ++j) influences(i, j) /= scales_[j];
  }
  influences_ = std::move(influences);
}

double FisherInformation::widening(std::span<const double> gradient) const {
  if (noise_ratios_.empty()) return 1;
  Vector shares = influences_ * gradient;
  for (double& share : shares) share *= share;
  const double ratio = linalg::dot(shares, noise_ratios_) / (stats::mean(shares) * shares.size());
  return ratio > 1 ? ratio : 1;
}

void FisherInformation::invert(const Matrix& information) {
  const std::size_t size = information.rows();
  const double least_scale = 1e-11 * std::sqrt(linalg::max_abs(information.values()));
  for (std::size_t j = 0; j < size; ++j) {
    const double scale = std::sqrt(information(j, j));
    has_effect_.push_back(scale > least_scale);
    scales_.push_back(has_effect_[j] ? scale : least_scale > 0 ? least_scale : 1);
  }
  Matrix scaled(size, size);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) {
      if (has_effect_[i] && has_effect_[j])
        scaled(i, j) = information(i, j) / scales_[i] / scales_[j];
    }
  }
  const linalg::SymmetricEigen eigen = linalg::symmetric_eigen(scaled);
  Matrix root(size, size);
  for (std::size_t k = 0; k < size; ++k) {
    const Vector direction = eigen.vectors.column(k);
    if (eigen.values[k] < null_eigenvalue) null_vectors_.push_back(direction);
    linalg::add_scaled(root.row(k), 1 / std::sqrt(std::max(eigen.values[k], null_eigenvalue)),
                       direction);
  }
  scaled_inverse_ = gram(root);
}

Matrix FisherInformation::correlation() const {
  Matrix result = covariance_;
  for (std::size_t i = 0; i < result.rows(); ++i) {
    for (std::size_t j = 0; j < result.rows(); ++j) {
      const double product = std::sqrt(covariance_(i, i)) * std::sqrt(covariance_(j, j));
      result(i, j) = i == j ? 1 : product > 0 ? std::clamp(result(i, j) / product, -1.0, 1.0) : 0;
    }
  }
  return result;
}

double FisherInformation::standard_error(std::span<const double> gradient) const {
  if (gradient.empty()) return 0;
  Vector scaled(gradient.size());
  for (std::size_t j = 0; j < scaled.size(); ++j) scaled[j] = gradient[j] / scales_[j];
  for (const Vector& null_vector : null_vectors_) {
    if (std::abs(linalg::dot(null_vector, scaled)) > 1e-4 * linalg::norm(scaled)) return HUGE_VAL;
  }
  return std::sqrt(std::max(linalg::dot(gradient, covariance_ * gradient), 0.0));
}

double FisherInformation::standard_error(std::size_t j) const {
  checkpoint();
  Vector unit(scales_.size());
  unit[j] = 1;
  return standard_error(unit);
}

Vector FisherInformation::regression_on(std::span<const double> gradient) const {
  Vector slopes = covariance_ * gradient;
  const double variance = linalg::dot(gradient, slopes);
  for (double& slope : slopes) slope = variance > 0 ? slope / variance : 0;
  return slopes;
}

double FisherInformation::design_effect(std::span<const double> gradient) const {
  const auto [least, most] = variance_ratios_;
  if (least == most) return 1;
  Vector scaled(gradient.size());
  for (std::size_t j = 0; j < scaled.size(); ++j) scaled[j] = gradient[j] / scales_[j];
  const double effect = linalg::dot(gradient, covariance_ * gradient) /
                        (pooled_variance_ * linalg::dot(scaled, scaled_inverse_ * scaled));
  return std::isnan(effect) ? 1 : std::clamp(effect, least, most);
}

Matrix FisherInformation::factor(double widest) const {
  if (covariance_.rows() == 0) return {};
  linalg::SymmetricEigen eigen = linalg::symmetric_eigen(covariance_);
  for (std::size_t k = 0; k < eigen.values.size(); ++k) {
    const double sd = std::min(std::sqrt(std::max(eigen.values[k], 1e-24)), widest);
    for (std::size_t i = 0; i < eigen.values.size(); ++i) eigen.vectors(i, k) *= sd;
  }
  return eigen.vectors;
}

NormalApproximation normal_approximation(const Problem& problem, const FisherInformation& fisher) {
  constexpr double widest = 2;  // On logarithms, 95% of draws are then within a factor of 50.
  const Matrix units = Matrix::identity(problem.unknowns.size());
  double widening = 1;
  for (std::size_t j = 0; j < units.rows(); ++j) {
    widening = std::max(widening, fisher.widening(units.row(j)));
  }
  NormalApproximation normal{.covariance = widening * gram(transpose(fisher.factor(widest))),
                             .degrees_of_freedom = problem.degrees_of_freedom()};
  for (const Unknown& unknown : problem.unknowns.items) {
    normal.units.push_back(unknown.unit);
    normal.bounds.push_back({unknown.range.low, unknown.range.high});
  }
  return normal;
}

Interval wald_interval(double value, double error, double multiplier, Interval limits,
                       bool on_logarithm) {
  const double reach = multiplier * error;
  Interval interval{value - reach, value + reach};
  if (on_logarithm && value > 0) {
    constexpr double widest = 25;  // A factor of 1e11 is as good as no limit.
    if (reach > widest * value) return limits;
    interval = {value * std::exp(-reach / value), value * std::exp(reach / value)};
  }
  return {std::max(interval.lower, limits.lower), std::min(interval.upper, limits.upper)};
}

}  // namespace episteer::fit
