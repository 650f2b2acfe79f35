// Partial rank correlation coefficients (Marino, Hogue, Ray and Kirschner 2008). The PRCC of factor
// j is the correlation between its ranks and the output's, once each is regressed on the other
// factors. One regression of the output's standardised ranks on all k factors, over n samples,
// gives them all:
//
//   b = C⁻¹ c,   R² = bᵀc,   PRCCⱼ = bⱼ / √(bⱼ² + (1 - R²) (C⁻¹)ⱼⱼ),
//
// where C holds the correlations among the factors' ranks, and c those with the output's. The
// p-value is that of Student's t for bⱼ with n - k - 1 degrees of freedom, and the interval is by
// Fisher's z.

#include <algorithm>
#include <array>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "episteer/error.hpp"
#include "numerics/linalg/factor.hpp"
#include "numerics/stats/distributions.hpp"
#include "numerics/stats/sample.hpp"
#include "sensitivity/indices/indices.hpp"

namespace episteer::sensitivity {
namespace {

using linalg::Matrix;
using linalg::Vector;

constexpr double normal_975 = 1.959963984540054;  ///< The normal quantile for a 95% interval.
/// Where one factor explains all, the others' coefficients would otherwise be 0 / 0.
constexpr double least_unexplained = 1e-10;
constexpr double significance = 0.01;  ///< It holds for all factors together, after Bonferroni.
// The test of monotonicity is our own. It looks for a reversal among the means of these bins.
constexpr std::size_t bins = 10;
constexpr double least_reversal = 0.2;       ///< The unit is the standard deviation of the ranks.
constexpr double reversal_significance = 6;  ///< The unit is the standard error of a bin's mean.

/// The ranks of the factors among the points that are kept, worked out when asked for.
class FactorRanks {
 public:
  FactorRanks(const stats::LatinHypercube& design, std::span<const double> output)
      : design_(design), lost_slices_(design.dimensions()) {
    for (std::size_t point = 0; point < design.size(); ++point) {
      if (!std::isnan(output[point])) {
        kept_.push_back(point);
        continue;
      }
      checkpoint();
      for (std::size_t j = 0; j < factors(); ++j) lost_slices_[j].push_back(design.slice(point, j));
    }
    unsigned comparisons = 0;
    for (auto& slices : lost_slices_) {
      std::ranges::sort(slices, [&](std::uint32_t a, std::uint32_t b) {
        if (++comparisons % 65536 == 0) checkpoint();
        return a < b;
      });
    }
  }

  [[nodiscard]] std::size_t factors() const { return design_.dimensions(); }
  [[nodiscard]] const std::vector<std::uint32_t>& kept() const { return kept_; }

  /// Calls `visit(point, ranks)` for each kept point, with ranks scaled to mean 0 and variance 1.
  template <typename Visit>
  void for_each(const Visit& visit) const {
    const double count = kept_.size();
    const double scale = std::sqrt(12 / (count * count - 1));
    Vector ranks(factors());
    Progress progress("Correlating ranks", kept_.size());
    std::size_t visited = 0;
    for (const std::size_t point : kept_) {
      if (++visited % 64 == 0) progress.advance(64);
      for (std::size_t j = 0; j < factors(); ++j) {
        ranks[j] = scale * (rank(point, j) - (count - 1) / 2);
      }
      visit(point, ranks);
    }
  }

 private:
  [[nodiscard]] double rank(std::size_t point, std::size_t factor) const {
    const std::size_t slice = design_.slice(point, factor);
    const auto& lost = lost_slices_[factor];
    return slice - (std::ranges::lower_bound(lost, slice) - lost.begin());
  }

  const stats::LatinHypercube& design_;
  std::vector<std::uint32_t> kept_;
  std::vector<std::vector<std::uint32_t>> lost_slices_;
};

/// The mean and standard deviation of the kept values.
Indices moments(std::span<const double> values, std::span<const std::uint32_t> kept) {
  const double origin = values[kept[0]];
  double shift = 0;
  for (const std::size_t point : kept) shift += (values[point] - origin) / kept.size();
  double variance = 0;
  for (const std::size_t point : kept) {
    variance += std::pow(values[point] - origin - shift, 2) / kept.size();
  }
  return {.mean = origin + shift, .sd = std::sqrt(variance)};
}

/// Replaces the kept values by their ranks, scaled to mean 0 and variance 1. Ties share a rank.
void standardise_ranks(std::span<double> values, std::span<const std::uint32_t> kept) {
  stats::replace_by_ranks(values);
  const Indices ranks = moments(values, kept);
  for (const std::size_t point : kept) {
    values[point] = ranks.sd > 0 ? (values[point] - ranks.mean) / ranks.sd : 0;
  }
}

/// The regression of each output's ranks on the factors' ranks.
struct Regression {
  Matrix inverse_correlations;  ///< C⁻¹.
  Matrix slopes;                ///< b, with a row for each output.
  Vector unexplained;           ///< 1 - R², for each output.
};

Regression regress(const FactorRanks& factors, const Matrix& ranks) {
  const std::size_t k = factors.factors();
  const double weight = 1.0 / factors.kept().size();
  Matrix between(k, k);
  Matrix with_output(ranks.rows(), k);
  factors.for_each([&](std::size_t point, const Vector& x) {
    for (std::size_t j = 0; j < k; ++j) linalg::add_scaled(between.row(j), weight * x[j], x);
    for (std::size_t i = 0; i < ranks.rows(); ++i) {
      linalg::add_scaled(with_output.row(i), weight * ranks(i, point), x);
    }
  });
  if (!(linalg::Lu(between).reciprocal_condition() > 1e-12)) {
    throw ComputeError("the samples are too few to tell the parameters apart; ask for more");
  }
  Regression regression{linalg::inverse(between)};
  regression.slopes = with_output * regression.inverse_correlations;
  for (std::size_t i = 0; i < ranks.rows(); ++i) {
    const double explained = linalg::dot(regression.slopes.row(i), with_output.row(i));
    regression.unexplained.push_back(std::max(1 - explained, least_unexplained));
  }
  return regression;
}

/// An output's mean rank in each tenth of a factor's range, less the other factors' trends.
class MainEffect {
 public:
  /// `rank` is scaled to variance 1, so it lies within ±√3.
  void add(double rank, double effect) {
    const auto bin = static_cast<std::size_t>(bins * (0.5 + rank / std::sqrt(12.0)));
    sums_[bin] += effect;
    counts_[bin] += 1;
  }

  /// The smaller of its greatest rise and its greatest fall: 0 if it is monotone.
  [[nodiscard]] double reversal() const {
    double rise = 0;
    double fall = 0;
    for (std::size_t later = 0; later < bins; ++later) {
      for (std::size_t earlier = 0; earlier < later; ++earlier) {
        if (counts_[earlier] == 0 || counts_[later] == 0) continue;
        const double change = sums_[later] / counts_[later] - sums_[earlier] / counts_[earlier];
        rise = std::max(rise, change);
        fall = std::max(fall, -change);
      }
    }
    return std::min(rise, fall);
  }

 private:
  std::array<double, bins> sums_{};
  std::array<double, bins> counts_{};
};

/// The result has the factors of the first output, then those of the next.
std::vector<MainEffect> main_effects(const FactorRanks& factors, const Matrix& ranks,
                                     const Matrix& slopes) {
  std::vector<MainEffect> effects(ranks.rows() * factors.factors());
  factors.for_each([&](std::size_t point, const Vector& x) {
    for (std::size_t i = 0; i < ranks.rows(); ++i) {
      const double residual = ranks(i, point) - linalg::dot(slopes.row(i), x);
      for (std::size_t j = 0; j < x.size(); ++j) {
        effects[i * x.size() + j].add(x[j], residual + slopes(i, j) * x[j]);
      }
    }
  });
  return effects;
}

Index from_slope(double slope, double slope_variance, double degrees_of_freedom) {
  const double t = slope / std::sqrt(slope_variance / degrees_of_freedom);
  const double z = std::asinh(slope / std::sqrt(slope_variance));
  const double margin = normal_975 / std::sqrt(degrees_of_freedom - 1);
  return {.prcc = {std::tanh(z), std::tanh(z - margin), std::tanh(z + margin)},
          .p_value = stats::two_sided_p_value(t, degrees_of_freedom)};
}

}  // namespace

std::vector<Indices> partial_rank_correlations(const stats::LatinHypercube& design,
                                               Matrix outputs) {
  const FactorRanks factors(design, outputs.row(0));
  const std::size_t k = factors.factors();
  const double samples = factors.kept().size();
  if (samples < least_prcc_samples(k)) {
    throw ComputeError("too few samples worked for partial correlations; ask for more");
  }

  std::vector<Indices> results(outputs.rows());
  parallel_for(outputs.rows(), [&](std::size_t i) {
    results[i] = moments(outputs.row(i), factors.kept());
    standardise_ranks(outputs.row(i), factors.kept());
  });
  const Regression regression = regress(factors, outputs);
  const std::vector<MainEffect> effects = main_effects(factors, outputs, regression.slopes);

  for (std::size_t i = 0; i < results.size(); ++i) {
    if (!results[i].varies()) continue;
    const double unexplained = regression.unexplained[i];
    const double noise = std::sqrt(unexplained * bins / (samples - k - 1));
    results[i].rank_r_squared = 1 - unexplained;
    for (std::size_t j = 0; j < k; ++j) {
      Index index =
          from_slope(regression.slopes(i, j), unexplained * regression.inverse_correlations(j, j),
                     samples - k - 1);
      index.non_monotone =
          effects[i * k + j].reversal() > std::max(least_reversal, reversal_significance * noise);
      index.significant = index.p_value * k < significance;
      results[i].by_factor.push_back(index);
    }
  }
  return results;
}

}  // namespace episteer::sensitivity
