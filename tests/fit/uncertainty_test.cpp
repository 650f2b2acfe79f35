#include <algorithm>
#include <numeric>

#include "base/parallel.hpp"
#include "fit/fitting.hpp"

namespace episteer::fit {
namespace {

const std::string both_of_line = "estimate = ['x', 'b']\nseries.y = 'x'";

/// Twenty noisy points of a line, and the textbook's regression on them.
struct Regression {
  static constexpr double count = 20;
  static constexpr double spread = 665;  ///< Σ (t - 10.5)².
  static constexpr double t_quantile = 2.10092204;

  Vector values = with_normal_noise(linalg::linspace(5, 43, 20), 1.5, Random(7));
  double slope = 0;
  double sd = 0;

  Regression() {
    for (int k = 0; k < count; ++k) slope += (k - 9.5) * values[k] / spread;
    for (int k = 0; k < count; ++k) sd += std::pow(values[k] - at(k + 1), 2) / (count - 2);
    sd = std::sqrt(sd);
  }
  [[nodiscard]] double at(double t) const { return stats::mean(values) + slope * (t - 10.5); }
  [[nodiscard]] double slope_error() const { return sd / std::sqrt(spread); }
  [[nodiscard]] Result fit(const Options& options) const {
    return fit_to(line_model, daily_csv({values}), both_of_line, options);
  }
  /// `tolerance` is in standard errors.
  void expect_slope_interval(const Result& result, double tolerance) const {
    const Interval& interval = result.estimates[1].interval;
    EXPECT_NEAR((interval.lower - slope) / slope_error(), -t_quantile, tolerance);
    EXPECT_NEAR((interval.upper - slope) / slope_error(), t_quantile, tolerance);
  }
};

TEST(Intervals, AreThoseOfLinearRegression) {
  const Regression line;
  line.expect_slope_interval(line.fit({}), 1e-4);
  line.expect_slope_interval(line.fit({.profile = true}), 2e-3);
  line.expect_slope_interval(line.fit({.mcmc = true}), 0.15);
  line.expect_slope_interval(line.fit({.bootstrap = 400}), 0.5);
}

TEST(Intervals, CoverTheTruthAsOftenAsTheyClaim) {
  constexpr int trials = 60;
  const Vector cases = simulate(model::parse(sir_model), "new(infection)", 70);
  for (const std::string& loss : loss_names()) {
    std::vector<int> hits(trials);
    parallel_for(trials, [&](std::size_t trial) {
      const Vector data = with_noise_of(loss, cases, Random(11, trial));
      const Result result =
          fit_to(sir_model, daily_csv({data}),
                 "loss = '" + loss + "'\nestimate = ['beta', 'gamma']\nseries.y = 'new(infection)'",
                 {.starts = 1});
      hits[trial] = covers(result.estimates[0].interval, 0.4) +
                    covers(result.estimates[1].interval, 0.2) + covers(result.r0[0].interval, 2);
    });
    EXPECT_NEAR(std::accumulate(hits.begin(), hits.end(), 0.0) / (3 * trials), 0.95, 0.05) << loss;
  }
}

TEST(Intervals, EachSeriesHasItsOwnNoise) {
  const Vector quiet = with_normal_noise(Vector(200, 5), 0.01, Random(1));
  const Vector loud = with_normal_noise(Vector(200, 5), 1, Random(2));
  const Result result = fit_to(line_model, daily_csv({quiet, loud}),
                               "estimate = ['x', 'b']\nseries = { y = 'x - b * t', z = 'b' }");
  EXPECT_NEAR(result.estimates[0].standard_error, std::sqrt(stats::variance(quiet) / 200), 1e-7);
  EXPECT_NEAR(result.estimates[1].standard_error, std::sqrt(stats::variance(loud) / 200), 1e-5);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("counts for little")));
}

TEST(Profile, OfAPoissonRateSolvesTheLikelihoodRatioEquation) {
  const Result result =
      fit_to(line_model, daily_csv({{1, 0, 2, 0, 1}}),
             "loss = 'poisson'\nestimate = ['b']\nseries.y = 'b'", {.profile = true});
  const auto [lower, upper] = result.estimates[0].interval;
  for (const double rate : {lower, upper}) {
    EXPECT_NEAR(2 * (5 * rate - 4 - 4 * std::log(rate / 0.8)), 3.841459, 0.01);
  }
  EXPECT_LT(lower, upper);
}

TEST(Profile, OfAProductHasNoEnd) {
  const Result result =
      fit_to("days = 9\ncompartments.x = 0\nparameters = { a = 1, b = 2 }\nequations.x = 'a * b'\n",
             daily_csv({{3.1, 5.9, 9.2, 11.8}}), "estimate = ['a', 'b']\nseries.y = 'x'",
             {.profile = true});
  EXPECT_LT(result.estimates[0].interval.lower, 1e-8);
  EXPECT_GT(result.estimates[0].interval.upper, 1e8);
}

TEST(Sampler, MatchesTheGammaPosteriorOfAPoissonRate) {
  const Result result = fit_to(line_model, daily_csv({{1, 0, 2, 0, 1}}), R"(loss = "poisson"
      estimate = ["b"]
      series.y = "b"
      priors.b = { gamma = [3, 2] })",
                               {.mcmc = true});
  // Gamma with shape 3 + 4 and rate 2 + 5.
  const Marginal& rate = result.posterior.value().marginals[0];
  EXPECT_NEAR(rate.mean, 1, 0.02);
  EXPECT_NEAR(rate.sd, std::sqrt(7.0) / 7, 0.02);
  EXPECT_NEAR(rate.interval.lower, 0.40205, 0.03);
  EXPECT_NEAR(rate.interval.upper, 1.86564, 0.07);
  EXPECT_LT(rate.r_hat, 1.01);
  const auto& [edges, shares] = rate.histogram;
  const std::size_t tallest = std::ranges::max_element(shares) - shares.begin();
  EXPECT_NEAR(edges[tallest], 6.0 / 7, 0.2);
  EXPECT_NEAR(stats::mean(shares) * shares.size(), 1, 0.005);
}

TEST(Forecast, IsThePredictionIntervalOfLinearRegression) {
  const Regression line;
  const Result result = line.fit({.forecast = 10});
  ASSERT_EQ(result.forecast_times.back(), 30);
  const Band& band = result.series[0].forecast;
  const double reach =
      Regression::t_quantile * line.sd * std::sqrt(1.05 + 19.5 * 19.5 / Regression::spread);
  EXPECT_NEAR(band.expected.back(), line.at(30), 1e-4);
  EXPECT_NEAR(band.lower.back(), line.at(30) - reach, 0.1 * reach);
  EXPECT_NEAR(band.upper.back(), line.at(30) + reach, 0.1 * reach);
}

TEST(Holdout, ScoresAFitThatDidNotSeeTheRows) {
  const Result result =
      fit_to(line_model, daily_csv({{1, 2, 3, 4, 5, 5, 5, 8}}), both_of_line, {.holdout = 3});
  const Holdout::Score& score = result.holdout.value().series[0];
  EXPECT_NEAR(score.error, (1 + 2 + 0) / 3.0, 1e-6);
  EXPECT_EQ(score.naive_error, 1);
  EXPECT_EQ(result.observations, 8);
}

TEST(Fit, IsTheSameOnAnyNumberOfThreads) {
  const Regression line;
  std::vector<Vector> outcomes;
  for (const int threads : {1, 3}) {
    with_threads(threads, [&] {
      const Result result = line.fit({.bootstrap = 30, .mcmc = true, .draws = 300, .forecast = 3});
      outcomes.push_back(result.series[0].forecast.upper);
      for (const Intervals& set : result.intervals)
        outcomes.back().push_back(set.of_estimates[0].upper);
    });
  }
  EXPECT_EQ(outcomes[0], outcomes[1]);
}

}  // namespace
}  // namespace episteer::fit
