#include <algorithm>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "fit/uncertainty/uncertainty.hpp"

namespace episteer::fit {
namespace {

constexpr std::uint64_t first_stream = 1ULL << 32;

/// Carlstein's (1986) best length for a first-order autoregression, for the most correlated series.
std::size_t block_length(const Optimum& optimum) {
  double longest = 1;
  for (std::size_t k = 0; k < optimum.expected.columns(); ++k) {
    if (is_for_counts(optimum.likelihood.loss(k))) continue;
    const Vector series = optimum.residuals(k);
    const double rho = std::min(stats::autocorrelation(series), 0.99);
    const auto count = static_cast<double>(series.size());
    if (rho < 2 / std::sqrt(count)) continue;
    const double best = std::cbrt(std::pow(2 * rho / (1 - rho * rho), 2) * count);
    longest = std::max(longest, std::min(best, count / 8));
  }
  return std::lround(longest);
}

Likelihood simulate_counts(const Optimum& optimum, Likelihood simulated, Random& random) {
  for (std::size_t i = 0; i < simulated.points().size(); ++i) {
    const DataPoint& point = simulated.points()[i];
    if (!is_for_counts(simulated.loss(point.series))) continue;
    simulated.set_value(i, draw_count(optimum.expected(point.row, point.series),
                                      simulated.dispersion(point.series), random));
  }
  return simulated;
}

Likelihood flip_residuals(const Problem& problem, const Optimum& optimum, std::size_t block,
                          Random& random) {
  if (is_for_counts(optimum.likelihood.loss())) return optimum.likelihood;
  const std::vector<DataPoint>& points = optimum.likelihood.points();
  // Residuals are smaller than the noise, by the share of it that the fit has absorbed.
  const double size =
      std::sqrt(points.size() / static_cast<double>(points.size() - problem.unknowns.size()));
  Vector factors(points.back().row / block + 2);
  for (double& factor : factors) factor = random.uniform() < 0.5 ? -size : size;
  const std::size_t shift = random.below(block);

  Likelihood flipped = optimum.likelihood;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const DataPoint& point = points[i];
    if (is_for_counts(flipped.loss(point.series))) continue;
    const double expected = optimum.expected(point.row, point.series);
    const double residual =
        factors[(point.row + shift) / block] * flipped.residual(point, expected).value;
    flipped.set_value(i, flipped.value_with_residual(point, expected, residual));
  }
  return flipped;
}

}  // namespace

Bootstrap bootstrap(const Problem& problem, const Optimum& optimum, std::size_t replicates,
                    std::uint64_t seed, const std::vector<Draw>& plausible) {
  Bootstrap result{.block = block_length(optimum)};
  const optim::Box box = problem.unknowns.box();
  std::vector<std::optional<Draw>> draws(replicates);
  Progress progress("Bootstrap", replicates);
  parallel_for(replicates, [&](std::size_t k) {
    Random random(seed, first_stream + k);
    const Likelihood data =
        simulate_counts(optimum, flip_residuals(problem, optimum, result.block, random), random);
    // Along a flat valley, a fit that is right to 0.01 in the deviance is spared a long creep.
    const auto refit =
        plausible.empty()
            ? local_fit(problem, data, box, optimum.point, Accuracy::normal)
            : nearby_fit(problem, data, box, plausible[random.below(plausible.size())].point,
                         0.01 / data.points().size());
    if (refit && refit->converged) draws[k] = Draw{refit->point, refit->likelihood.dispersions()};
    progress.advance();
  });
  for (std::optional<Draw>& draw : draws) {
    if (draw) result.draws.push_back(std::move(*draw));
  }
  return result;
}

}  // namespace episteer::fit
