#include <algorithm>

#include "base/lists.hpp"
#include "base/progress.hpp"
#include "fit/uncertainty/uncertainty.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

constexpr std::uint64_t draw_stream = 3ULL << 32;
constexpr std::uint64_t noise_stream = 4ULL << 32;
// These sizes are our own choice.
constexpr std::size_t least_noisy_copies = 400;  ///< Ten then lie beyond each edge of a 95% band.
constexpr std::size_t most_stored_values = 20'000'000;  ///< All runs together take 160 MB.
constexpr double least_plausible_share = 0.8;  ///< Below it, the normal approximation has failed.

class PredictionBands {
 public:
  PredictionBands(const Problem& problem, const Optimum& optimum, const Timeline& future,
                  const Options& options)
      : problem_(problem),
        optimum_(optimum),
        options_(options),
        timeline_(joined(problem.observations.timeline, future)),
        forecasts_(!future.times.empty()),
        residual_sds_(optimum.residual_sds(problem)) {}

  Bands make(const FisherInformation& fisher, const std::vector<Draw>& draws,
             const Vector& probabilities) {
    const Matrix expected = central_run();
    if (!draws.empty()) {
      run(thinned(draws, run_count()));
    } else if (forecasts_ || !problem_.predictor.is_slow()) {
      run_normal_draws(fisher);
      if (runs_.empty() && forecasts_) run(bootstrap(problem_, optimum_, 200, options_.seed).draws);
    }
    prepare_noise();
    Bands bands;
    const std::size_t rows = problem_.observations.timeline.times.size();
    for (std::size_t k = 0; k < expected.columns(); ++k) {
      bands.past.push_back(band(expected, k, 0, rows));
      bands.future.push_back(band(expected, k, rows, expected.rows()));
      if (!probabilities.empty())
        bands.quantiles.push_back(quantiles(expected, k, rows, probabilities));
    }
    return bands;
  }

  bool normal_draws_fit(const FisherInformation& fisher) {
    run_normal_draws(fisher);
    return !runs_.empty();
  }

 private:
  [[nodiscard]] Matrix central_run() const {
    if (!forecasts_) return optimum_.expected;
    Matrix all = problem_.predictor.solved(optimum_.point, timeline_);
    std::ranges::copy(optimum_.expected.values(), all.values().begin());
    return all;
  }

  [[nodiscard]] std::size_t run_count() const {
    const std::size_t affordable =
        most_stored_values / (timeline_.times.size() * residual_sds_.size());
    const std::size_t wanted = forecasts_ && !problem_.predictor.is_slow() ? 2000 : 200;
    return std::clamp<std::size_t>(affordable, 40, wanted);
  }

  void run(const std::vector<Draw>& draws) {
    dispersions_ = mapped(draws, &Draw::dispersions);
    runs_ = problem_.predictor.ensemble(mapped(draws, &Draw::point), timeline_);
  }

  /// Keeps the runs only if nearly all of them explain the data about as well as they should.
  void run_normal_draws(const FisherInformation& fisher) {
    const Matrix factor = fisher.factor(2);
    const optim::Box box = problem_.unknowns.box();
    Random random(options_.seed, draw_stream);
    std::vector<Draw> draws(run_count(), {optimum_.point, optimum_.likelihood.dispersions()});
    // Draws come in antithetic pairs, which keeps chance from tilting the band.
    for (std::size_t m = 0; m + 1 < draws.size() && factor.rows() > 0; m += 2) {
      const double scale =
          1 / std::sqrt(stats::draw_variance_ratio(problem_.degrees_of_freedom(), random));
      const Vector step = stats::draw_normal(factor, random);
      linalg::add_scaled(draws[m].point, scale, step);
      linalg::add_scaled(draws[m + 1].point, -scale, step);
    }
    for (Draw& draw : draws) draw.point = box.clamped(draw.point);
    run(draws);
    // Twice the excess cost should be χ², with a degree of freedom for each unknown.
    const double most_cost = optimum_.cost + 15 + 2.0 * problem_.unknowns.size();
    std::erase_if(runs_, [&](const Matrix& expected) {
      return !(optimum_.likelihood.cost(expected) < most_cost);
    });
    if (runs_.size() < least_plausible_share * draws.size()) runs_.clear();
  }

  [[nodiscard]] std::size_t noisy_copies() const {
    return std::max(runs_.size(), least_noisy_copies);
  }

  /// Every row gets the same noise, so that the band is smooth.
  void prepare_noise() {
    if (runs_.empty() || is_for_counts(optimum_.likelihood.loss())) return;
    for (std::size_t m = 0; m < noisy_copies(); ++m) {
      normal_noise_.push_back(
          stats::student_quantile((m + 0.5) / noisy_copies(), problem_.degrees_of_freedom()));
    }
  }

  [[nodiscard]] Vector noisy_values(const DataPoint& at) const {
    const Likelihood& likelihood = optimum_.likelihood;
    Vector values(noisy_copies());
    for (std::size_t m = 0; m < noisy_copies(); ++m) {
      const double expected = runs_[m % runs_.size()](at.row, at.series);
      if (is_squares(likelihood.loss(at.series))) {
        const double residual = residual_sds_[at.series] * normal_noise_[m];
        values[m] = likelihood.value_with_residual(at, expected, residual);
      } else {
        Random random(options_.seed, noise_stream + m);
        const double dispersion = likelihood.dispersion(at.series, dispersions_[m % runs_.size()]);
        values[m] = draw_count(expected, dispersion, random);
      }
    }
    std::erase_if(values, [](double value) { return std::isnan(value); });
    return values;
  }

  /// A row without an observation has the weight of the last one before it.
  [[nodiscard]] Vector weights(std::size_t series) const {
    Vector all = problem_.observations.column(series, &DataPoint::weight);
    all.resize(timeline_.times.size(), NAN);
    double last = *std::ranges::find_if(all, [](double weight) { return weight > 0; });
    for (double& weight : all) last = weight = std::isnan(weight) ? last : weight;
    return all;
  }

  [[nodiscard]] bool has_negatives(std::size_t series) const {
    return std::ranges::any_of(problem_.observations.column(series),
                               [](double value) { return value < 0; });
  }

  [[nodiscard]] Band band(const Matrix& expected, std::size_t series, std::size_t first,
                          std::size_t end) const {
    const Vector weight = weights(series);
    const double zero = has_negatives(series) ? -HUGE_VAL : 0;
    Band band;
    Progress progress("Prediction band", end - first);
    for (std::size_t row = first; row < end; ++row) {
      progress.advance();
      const bool is_own = timeline_.has_row(row, series);
      band.expected.push_back(is_own ? expected(row, series) : NAN);
      if (runs_.empty()) continue;
      const Interval interval =
          is_own ? stats::central_interval(noisy_values({row, series, NAN, weight[row]}),
                                           options_.level)
                 : Interval{};
      band.lower.push_back(std::max(interval.lower, std::min(zero, expected(row, series))));
      band.upper.push_back(interval.upper);
    }
    return band;
  }

  /// Without a band, each quantile is the expected value.
  [[nodiscard]] Matrix quantiles(const Matrix& expected, std::size_t series, std::size_t first,
                                 const Vector& probabilities) const {
    const Vector weight = weights(series);
    const double zero = has_negatives(series) ? -HUGE_VAL : 0;
    Matrix all(expected.rows() - first, probabilities.size());
    for (std::size_t row = first; row < expected.rows(); ++row) {
      checkpoint();
      const double centre = expected(row, series);
      const Vector values =
          runs_.empty() ? Vector{centre} : noisy_values({row, series, NAN, weight[row]});
      for (std::size_t j = 0; j < probabilities.size(); ++j)
        all(row - first, j) =
            std::max(stats::quantile(values, probabilities[j]), std::min(zero, centre));
    }
    return all;
  }

  const Problem& problem_;
  const Optimum& optimum_;
  const Options& options_;
  Timeline timeline_;
  bool forecasts_;
  Vector residual_sds_;
  std::vector<Matrix> runs_;
  std::vector<Vector> dispersions_;
  Vector normal_noise_;
};

}  // namespace

Bands predict(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
              const std::vector<Draw>& draws, const Timeline& future, const Options& options,
              const Vector& probabilities) {
  return PredictionBands(problem, optimum, future, options).make(fisher, draws, probabilities);
}

bool normal_draws_fit(const Problem& problem, const Optimum& optimum,
                      const FisherInformation& fisher, const Options& options) {
  return PredictionBands(problem, optimum, {}, options).normal_draws_fit(fisher);
}

std::vector<Draw> thinned(const std::vector<Draw>& draws, std::size_t count) {
  if (draws.size() <= count) return draws;
  std::vector<Draw> kept(count);
  for (std::size_t k = 0; k < count; ++k) kept[k] = draws[std::uint64_t{k} * draws.size() / count];
  return kept;
}

}  // namespace episteer::fit
