// Adaptive Metropolis–Hastings. A move from x to y is accepted with probability
//
//   min(1, π(y) q(x | y) / (π(x) q(y | x))),
//
// where π is the target density and q that of the proposal. Each draw makes two moves:
//
//   y = x + (h / √d) L z    a random walk, which can reach any shape of target
//   y = m + L z / √(χ²/ν)   an independent Student proposal, which suits a nearly normal π
//
// Here z is standard normal in d dimensions. The warm-up learns the mean m and the covariance L Lᵀ
// from the chains (after Haario, Saksman and Tamminen 2001), and tunes the step size h by
// stochastic approximation. All three are then fixed, so the kept draws are a Markov chain.

#include "numerics/stats/metropolis.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "numerics/linalg/factor.hpp"
#include "numerics/stats/distributions.hpp"
#include "numerics/stats/sample.hpp"

namespace episteer::stats {
namespace {

using linalg::Matrix;
using linalg::Vector;

constexpr std::uint64_t first_chain_stream = 2ULL << 32;
constexpr std::size_t warm_up_rounds = 8;  ///< We adapt this often, so a poor start is forgotten.
constexpr double student_freedom = 5;  ///< This ν, our choice, gives tails heavier than most π.
/// For a normal target the best h is 2.38, and the best rate of acceptance falls from 0.44 in one
/// dimension to 0.23 in many (Gelman, Roberts and Gilks 1996).
constexpr double first_step_size = 2.38;
constexpr double target_acceptance = 0.3;

class Chain {
 public:
  /// Chains begin overdispersed, so that R-hat can tell if they meet. The dispersion shrinks until
  /// the density at the start is not negligible.
  Chain(const LogDensity& density, const Proposal& proposal, Random random)
      : density_(density), random_(random), point_(proposal.centre), log_density_(density(point_)) {
    for (int attempt = 0; attempt < 40; ++attempt) {
      const Vector start = draw_around(proposal.centre, proposal, 2 * std::pow(0.8, attempt));
      const double log_density = density(start);
      if (log_density > log_density_ - 10.0 * start.size()) {
        point_ = start;
        log_density_ = log_density;
        break;
      }
    }
  }

  Matrix run(const Proposal& proposal, std::size_t draws, bool tune, Progress& progress) {
    const Matrix whitener = linalg::inverse(proposal.factor);
    Matrix kept(draws, point_.size());
    for (std::size_t k = 0; k < draws; ++k) {
      const bool moved =
          try_move(draw_around(point_, proposal, step_size_ / std::sqrt(point_.size())), 0);
      if (tune) step_size_ *= std::exp(((moved ? 1 : 0) - target_acceptance) / std::sqrt(k + 4.0));
      const Vector independent = draw_around(
          proposal.centre, proposal, 1 / std::sqrt(draw_variance_ratio(student_freedom, random_)));
      try_move(independent, log_student(point_, proposal, whitener) -
                                log_student(independent, proposal, whitener));
      std::ranges::copy(point_, kept.row(k).begin());
      progress.advance();
    }
    return kept;
  }

 private:
  Vector draw_around(Vector centre, const Proposal& proposal, double scale) {
    linalg::add_scaled(centre, scale, draw_normal(proposal.factor, random_));
    return centre;
  }

  static double log_student(Vector point, const Proposal& proposal, const Matrix& whitener) {
    linalg::add_scaled(point, -1, proposal.centre);
    const double distance = linalg::norm(whitener * point);
    return -(student_freedom + point.size()) / 2 *
           std::log1p(distance * distance / student_freedom);
  }

  bool try_move(const Vector& candidate, double log_proposal_ratio) {
    const double log_density = density_(candidate);
    if (!(std::log(random_.uniform()) < log_density - log_density_ + log_proposal_ratio))
      return false;
    point_ = candidate;
    log_density_ = log_density;
    return true;
  }

  const LogDensity& density_;
  Random random_;
  Vector point_;
  double log_density_;
  double step_size_ = first_step_size;
};

/// Takes the mean and covariance of all but the first third of each run. Keeps the old proposal if
/// that covariance is singular.
Proposal adapted_proposal(const std::vector<Matrix>& runs, const Proposal& old) {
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
  return factor ? Proposal{centre, *factor} : old;
}

/// Replaces each value by the normal score of its rank among all chains, with Blom's offsets.
void rank_normalise(std::span<double> values) {
  replace_by_ranks(values);
  for (double& rank : values) rank = normal_quantile((rank + 1 - 0.375) / (values.size() + 0.25));
}

struct Variances {
  double within;
  double total;

  [[nodiscard]] double r_hat() const { return within > 0 ? std::sqrt(total / within) : HUGE_VAL; }
};

Variances variances_of(const Matrix& chains) {
  Vector means;
  Vector variances;
  for (std::size_t k = 0; k < chains.rows(); ++k) {
    means.push_back(mean(chains.row(k)));
    variances.push_back(variance(chains.row(k)));
  }
  const double within = mean(variances);
  return {within, within * (1 - 1.0 / chains.columns()) + variance(means)};
}

/// Sums autocorrelations in pairs while they are positive and falling (Geyer 1992).
double effective_size(const Matrix& chains) {
  const Variances variances = variances_of(chains);
  if (!(variances.within > 0)) return 0;
  const auto correlation = [&](std::size_t lag) {
    checkpoint();
    double covariance = 0;
    for (std::size_t k = 0; k < chains.rows(); ++k) {
      covariance += variance(chains.row(k)) * autocorrelation(chains.row(k), lag);
    }

    return 1 - (variances.within - covariance / chains.rows()) / variances.total;
  };
  double autocorrelation_time = -1;
  double pair = HUGE_VAL;
  for (std::size_t lag = 0; lag + 1 < chains.columns(); lag += 2) {
    pair = std::min(pair, correlation(lag) + correlation(lag + 1));
    if (pair <= 0) break;
    autocorrelation_time += 2 * pair;
  }
  return chains.values().size() / std::max(autocorrelation_time, 0.5);
}

}  // namespace

std::vector<Matrix> sample_chains(const LogDensity& density, Proposal proposal, std::size_t chains,
                                  std::size_t draws, std::uint64_t seed) {
  std::vector<Chain> samplers;
  for (std::size_t k = 0; k < chains; ++k) {
    samplers.emplace_back(density, proposal, Random(seed, first_chain_stream + k));
  }
  Progress progress("Sampling", 2 * chains * draws);
  std::vector<Matrix> runs(chains);
  const auto run_all = [&](std::size_t length, bool tune) {
    parallel_for(chains, [&](std::size_t k) {
      runs[k] = samplers[k].run(proposal, length, tune, progress);
    });
  };
  for (std::size_t round = 0; round < warm_up_rounds; ++round) {
    run_all(draws / warm_up_rounds, true);
    proposal = adapted_proposal(runs, proposal);
  }
  run_all(draws, false);
  return runs;
}

ChainDiagnostics diagnose_chains(const Matrix& chains) {
  const std::size_t half = chains.columns() / 2;
  Matrix halves(2 * chains.rows(), half);
  for (std::size_t k = 0; k < chains.rows(); ++k) {
    std::ranges::copy(chains.row(k).first(half), halves.row(2 * k).begin());
    std::ranges::copy(chains.row(k).last(half), halves.row(2 * k + 1).begin());
  }
  rank_normalise(halves.values());
  Matrix folded = halves;
  for (double& value : folded.values()) value = std::abs(value);
  rank_normalise(folded.values());
  return {std::max(variances_of(halves).r_hat(), variances_of(folded).r_hat()),
          effective_size(halves)};
}

}  // namespace episteer::stats
