#include "fit/uncertainty/sampler.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "fit/estimate/least_squares.hpp"
#include "fit/statistics.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::fit {
namespace {

constexpr std::uint64_t first_chain_stream = 2ULL << 32;
constexpr std::size_t warm_up_rounds = 8;
constexpr double tail_freedom = 5;

class Chain {
 public:
  /// Chains begin further apart than the shape suggests, so that R-hat can tell if they meet.
  Chain(const LogDensity& density, const Shape& shape, Random random)
      : density_(density), random_(random), point_(shape.centre), level_(density(point_)) {
    for (int attempt = 0; attempt < 40; ++attempt) {
      const Vector start = near(shape.centre, shape, 2 * std::pow(0.8, attempt));
      const double level = density(start);
      if (level > level_ - 10.0 * start.size()) {
        point_ = start;
        level_ = level;
        break;
      }
    }
  }

  Matrix run(const Shape& shape, std::size_t draws, bool tune, Progress& progress) {
    const Matrix whitener = linalg::inverse(shape.factor);
    Matrix kept(draws, point_.size());
    for (std::size_t k = 0; k < draws; ++k) {
      const bool moved = consider(near(point_, shape, stride_ / std::sqrt(point_.size())), 0);
      if (tune) stride_ *= std::exp(((moved ? 1 : 0) - 0.3) / std::sqrt(k + 4.0));
      const Vector leap =
          near(shape.centre, shape, 1 / std::sqrt(draw_variance_ratio(tail_freedom, random_)));
      consider(leap, log_student(point_, shape, whitener) - log_student(leap, shape, whitener));
      std::ranges::copy(point_, kept.row(k).begin());
      progress.advance();
    }
    return kept;
  }

 private:
  Vector near(Vector centre, const Shape& shape, double scale) {
    linalg::add_scaled(centre, scale, draw_normal(shape.factor, random_));
    return centre;
  }

  static double log_student(Vector point, const Shape& shape, const Matrix& whitener) {
    linalg::add_scaled(point, -1, shape.centre);
    const double distance = linalg::norm(whitener * point);
    return -(tail_freedom + point.size()) / 2 * std::log1p(distance * distance / tail_freedom);
  }

  bool consider(const Vector& proposal, double log_proposal_ratio) {
    const double level = density_(proposal);
    if (!(std::log(random_.uniform()) < level - level_ + log_proposal_ratio)) return false;
    point_ = proposal;
    level_ = level;
    return true;
  }

  const LogDensity& density_;
  Random random_;
  Vector point_;
  double level_;
  double stride_ = 2.38;
};

/// The mean and covariance of all but the first third of each run; the old shape if they are too
/// few to have one.
Shape learn_shape(const std::vector<Matrix>& runs, const Shape& old) {
  Vector pooled;
  for (const Matrix& run : runs) {
    const auto late = run.values().subspan(run.rows() / 3 * run.columns());
    pooled.insert(pooled.end(), late.begin(), late.end());
  }
  const std::size_t size = old.centre.size();
  Matrix points(pooled.size() / size, size, pooled);
  Vector centre(size);
  for (std::size_t j = 0; j < size; ++j) centre[j] = mean(points.column(j));
  for (std::size_t i = 0; i < points.rows(); ++i) linalg::add_scaled(points.row(i), -1, centre);
  const auto factor = linalg::cholesky(1.0 / points.rows() * gram(points));
  return factor ? Shape{centre, *factor} : old;
}

/// Replaces each value by the normal quantile of its rank among all chains.
std::vector<Vector> rank_normalised(std::vector<Vector> chains) {
  Vector sorted;
  for (const Vector& chain : chains) sorted.insert(sorted.end(), chain.begin(), chain.end());
  std::ranges::sort(sorted);
  for (Vector& chain : chains) {
    for (double& value : chain) {
      const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
      const double rank = (first - sorted.begin()) + (last - first + 1) / 2.0;
      value = normal_quantile((rank - 0.375) / (sorted.size() + 0.25));
    }
  }
  return chains;
}

struct Variances {
  double within;
  double total;

  [[nodiscard]] double r_hat() const { return within > 0 ? std::sqrt(total / within) : HUGE_VAL; }
};

Variances variances_of(const std::vector<Vector>& chains) {
  Vector means;
  Vector variances;
  for (const Vector& chain : chains) {
    means.push_back(mean(chain));
    variances.push_back(variance(chain));
  }
  const double within = mean(variances);
  return {within, within * (1 - 1.0 / chains[0].size()) + variance(means)};
}

/// Sums autocorrelations in pairs while they are positive and falling (Geyer 1992).
double effective_size(const std::vector<Vector>& chains) {
  const Variances variances = variances_of(chains);
  if (!(variances.within > 0)) return 0;
  const auto correlation = [&](std::size_t lag) {
    double covariance = 0;
    for (const Vector& chain : chains) covariance += variance(chain) * autocorrelation(chain, lag);
    return 1 - (variances.within - covariance / chains.size()) / variances.total;
  };
  const std::size_t length = chains[0].size();
  double time = -1;
  double pair = HUGE_VAL;
  for (std::size_t lag = 0; lag + 1 < length; lag += 2) {
    pair = std::min(pair, correlation(lag) + correlation(lag + 1));
    if (pair <= 0) break;
    time += 2 * pair;
  }
  return chains.size() * length / std::max(time, 0.5);
}

}  // namespace

std::vector<Matrix> sample_chains(const LogDensity& density, Shape shape, std::size_t chains,
                                  std::size_t draws, std::uint64_t seed) {
  std::vector<Chain> walkers;
  for (std::size_t k = 0; k < chains; ++k) {
    walkers.emplace_back(density, shape, Random(seed, first_chain_stream + k));
  }
  Progress progress("Sampling", 2 * chains * draws);
  std::vector<Matrix> runs(chains);
  const auto run_all = [&](std::size_t length, bool tune) {
    parallel_for(chains,
                 [&](std::size_t k) { runs[k] = walkers[k].run(shape, length, tune, progress); });
  };
  for (std::size_t round = 0; round < warm_up_rounds; ++round) {
    run_all(draws / warm_up_rounds, true);
    shape = learn_shape(runs, shape);
  }
  run_all(draws, false);
  return runs;
}

Mixing assess_mixing(const std::vector<Vector>& chains) {
  std::vector<Vector> halves;
  for (const Vector& chain : chains) {
    const auto half = static_cast<std::ptrdiff_t>(chain.size() / 2);
    halves.emplace_back(chain.begin(), chain.begin() + half);
    halves.emplace_back(chain.end() - half, chain.end());
  }
  const std::vector<Vector> located = rank_normalised(halves);
  std::vector<Vector> folded = located;
  for (Vector& chain : folded) {
    for (double& value : chain) value = std::abs(value);
  }
  return {std::max(variances_of(located).r_hat(), variances_of(rank_normalised(folded)).r_hat()),
          effective_size(located)};
}

}  // namespace episteer::fit
