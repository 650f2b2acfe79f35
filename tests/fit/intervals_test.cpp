#include <algorithm>
#include <numeric>

#include <nlohmann/json.hpp>

#include "base/parallel.hpp"
#include "fit/draws.hpp"
#include "fit/fitting.hpp"
#include "fit/stored.hpp"
#include "sections/fit/parts.hpp"

namespace episteer::fit {
namespace {

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

/// R0 is 2, and the first 20 days infect too few to show it.
const std::string early_model = replaced(sir_model, "1e5", "1e7");
const std::string both_rates = "estimate = ['beta', 'gamma']\nseries.y = 'I'\n";

Result early_fit(const Options& options = {}, const std::string& model = early_model,
                 const std::string& more = "") {
  const Vector ill = as_counts(simulate(model::parse(early_model), "I", 20), Random(3));
  return fit_to(model, daily_csv({ill}), both_rates + "loss = 'poisson'\n" + more, options);
}

const DerivedValue& derived(const Result& result, const std::string& name) {
  return result.derived.at(std::ranges::find(result.derived, name, &DerivedValue::name) -
                           result.derived.begin());
}

TEST(EarlyGrowth, GivesOnlyALowerLimitOfR0) {
  const Result result = early_fit();
  EXPECT_EQ(result.r0[0].verdict, Verdict::at_least);
  EXPECT_GT(result.r0[0].interval.lower, 1);
  EXPECT_LT(result.r0[0].interval.lower, 1.1);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("do not determine R0")));
  EXPECT_THAT(sections::fit_findings(result), Contains(HasSubstr("R0: it is at least 1.0")));
  const Json json = to_json(result);
  EXPECT_EQ(json["interval_method"], "profile");
  EXPECT_EQ(json["r0_interval"]["verdict"], "at least");
  EXPECT_TRUE(json["r0_interval"]["upper"].is_null());
}

TEST(EarlyGrowth, AStoredFitStillSaysSo) {
  const Result stored = read_stored(test::project_file("tests/formats/1_joint_draws/open.json"));
  EXPECT_EQ(stored.estimates[1].verdict, Verdict::at_most);
  EXPECT_THAT(caveat(stored).value(), HasSubstr("does not determine beta, gamma and R0"));
  EXPECT_FALSE(caveat(read_stored(test::project_file("tests/formats/1/fit.json"))));
}

TEST(EarlyGrowth, IntervalsCoverTheTruthUnderEveryLoss) {
  constexpr int trials = 15;
  const Vector ill = simulate(model::parse(early_model), "I", 20);
  int covered = 0;
  for (const std::string& loss : loss_names()) {
    std::vector<int> hits(trials);
    parallel_for(trials, [&](std::size_t trial) {
      const Result result =
          fit_to(early_model, daily_csv({with_noise_of(loss, ill, Random(5, trial))}),
                 both_rates + "loss = '" + loss + "'", {.starts = 1});
      hits[trial] = result.converged && covers(result.r0[0].interval, 2);
    });
    covered += std::accumulate(hits.begin(), hits.end(), 0);
  }
  EXPECT_GE(covered, 0.9 * 4 * trials);
}

TEST(EarlyGrowth, ARangeLimitsR0WhereTheDataDoNot) {
  const Result result =
      early_fit({}, replaced(early_model, "0.2", "{ value = 0.2, range = [0.05, 0.5] }"));
  // The growth rate is 0.2, and R0 is 1 + 0.2 / gamma.
  EXPECT_NEAR(result.r0[0].interval.lower, 1.4, 0.02);
  EXPECT_NEAR(result.r0[0].interval.upper, 5, 0.15);
  EXPECT_EQ(result.r0[0].verdict, Verdict::undetermined);
  EXPECT_THAT(sections::fit_findings(result), Contains(HasSubstr("The data do not tell R0")));
}

TEST(EarlyGrowth, TheGrowthRateIsKnownThoughItsPartsAreNot) {
  const Result result = early_fit(
      {},
      early_model + "[definitions]\nrate = 'beta - gamma'\nstay = '1 / gamma'\nall = 'S + I'\n");
  ASSERT_EQ(result.derived.size(), 2);
  EXPECT_EQ(derived(result, "rate").verdict, Verdict::determined);
  EXPECT_NEAR(derived(result, "rate").interval.lower, 0.195, 0.006);
  EXPECT_NEAR(derived(result, "rate").interval.upper, 0.21, 0.015);
  EXPECT_EQ(derived(result, "stay").interval.upper, HUGE_VAL);
}

TEST(EarlyGrowth, OnlyTheUsersPriorsMayCloseTheInterval) {
  const Result resampled = early_fit({.bootstrap = 50});
  EXPECT_EQ(resampled.intervals.back().method, IntervalMethod::bootstrap);
  EXPECT_EQ(resampled.r0[0].interval.upper, HUGE_VAL);
  EXPECT_EQ(early_fit({.mcmc = true, .draws = 500}).r0[0].interval.upper, HUGE_VAL);

  const Result informed = early_fit({.mcmc = true, .draws = 1000}, early_model,
                                    "priors.gamma = { lognormal = [0.2, 0.1] }");
  EXPECT_NEAR(informed.r0[0].interval.upper, 1 + std::exp(0.196), 0.06);
  EXPECT_THAT(informed.warnings, Contains(HasSubstr("the priors set")));
}

TEST(EarlyGrowth, JointDrawsKeepToTheValley) {
  const Matrix draws = joint_draws(early_fit(), 100, 1).values;
  for (std::size_t i = 0; i < draws.rows(); ++i) EXPECT_NEAR(draws(i, 0) - draws(i, 1), 0.2, 0.03);
  EXPECT_LT(std::ranges::min(draws.column(1)), 0.2);
  EXPECT_GT(std::ranges::max(draws.column(1)), 1);
}

/// Fieller's (1954) interval of a ratio is its profile likelihood interval.
TEST(DerivedValue, OfARatioHasFiellersInterval) {
  const Vector y = with_normal_noise(linalg::linspace(11, 20, 10), 1.5, Random(2));
  const Result result =
      fit_to(line_model +
                 "[definitions]\nratio = 'x0 / b'\n[parameters.x0]\n"
                 "value = 1\nrange = [-100, 100]\n",
             daily_csv({y}), "estimate = ['x0', 'b']\nseries.y = 'x0 + b * t'", {.profile = true});
  const Estimate& a = result.estimates[0];
  const Estimate& b = result.estimates[1];
  const double covariance = result.correlation(0, 1) * a.standard_error * b.standard_error;
  const auto [lower, upper] = derived(result, "ratio").interval;
  for (const double ratio : {lower, upper}) {
    const double variance = std::pow(a.standard_error, 2) - 2 * ratio * covariance +
                            std::pow(ratio * b.standard_error, 2);
    EXPECT_NEAR(std::abs(a.value - ratio * b.value) / std::sqrt(variance), 2.306, 0.01);
  }
  EXPECT_LT(lower, upper);
}

TEST(DerivedValue, EachGroupThatInfectsOnlyItselfHasItsOwnR0) {
  const std::string model = R"(infected = ["I"]
      groups = ["town", "country"]
      days = 60
      compartments = { S = "N", I = 10 }
      parameters = { N = [1e4, 1e9], beta = [0.6, 0.3], gamma = [0.2, 0.2] }
      flows = { infection = "S -> I : beta * S * I / N", recovery = "I -> : gamma * I" }
  )";
  const model::Model truth = model::parse(model);
  const Result result = fit_to(model,
                               daily_csv({as_counts(simulate(truth, "I[town]", 40), Random(1)),
                                          as_counts(simulate(truth, "I[country]", 40), Random(2))}),
                               "loss = 'poisson'\nestimate = ['beta', 'gamma']\n"
                               "series = { y = 'I[town]', z = 'I[country]' }");
  EXPECT_NEAR(derived(result, "R0[town]").interval.lower, 3, 0.07);
  EXPECT_NEAR(derived(result, "R0[town]").interval.upper, 3, 0.07);
  EXPECT_EQ(derived(result, "R0[country]").verdict, Verdict::at_least);
  // R0 is the larger of the two, so the town gives its lower end, and the country its upper.
  EXPECT_NEAR(result.r0[0].interval.lower, 3, 0.07);
  EXPECT_EQ(result.r0[0].interval.upper, HUGE_VAL);
}

TEST(Profile, AllowsForTheNoiseOfEachSeries) {
  const Result result =
      fit_to(line_model,
             daily_csv({with_normal_noise(Vector(50, 5), 0.1, Random(1)),
                        with_normal_noise(Vector(50, 5), 1, Random(2))}),
             "estimate = ['x', 'b']\nseries = { y = 'x - b * t', z = 'b' }", {.profile = true});
  for (const Estimate& estimate : result.estimates) {
    EXPECT_NEAR((estimate.interval.upper - estimate.value) / estimate.standard_error, 1.984, 0.02);
  }
}

TEST(Profile, AllowsForUnevenScatter) {
  // With noise of deviation t, the slope has the variance Σ t⁴ / (Σ t²)², which is about 1.8 / n.
  constexpr int count = 400;
  Vector values = with_normal_noise(Vector(count, 2), 1, Random(1));
  for (int row = 0; row < count; ++row) values[row] *= row + 1;
  const Result result =
      fit_to(line_model, daily_csv({values}), "estimate = ['b']\nseries.y = 'b * t'");
  const auto [lower, upper] = result.estimates[0].interval;
  EXPECT_NEAR((upper - lower) / (2 * 1.966 * std::sqrt(1.8 / count)), 1, 0.12);
}

TEST(FarGuess, DoesNotMatter) {
  const std::string model = replaced(replaced(sir_model, "1e5", "1e6"), " / N", "");
  const std::string csv = daily_csv({simulate(with(model::parse(model), {"beta=4e-7"}), "I", 90)});
  for (const std::string guess : {"0.3", "1e-15", "{ value = 0.3, range = [0, 1] }",
                                  "{ value = 1e-12, range = [0, 1e-4] }"}) {
    const Result result =
        fit_to(replaced(replaced(model, "0.4", guess), "0.2", "1e-5"), csv, both_rates);
    EXPECT_NEAR(result.estimates[0].value, 4e-7, 1e-11) << guess;
    EXPECT_NEAR(result.estimates[1].value, 0.2, 1e-5) << guess;
    EXPECT_EQ(result.estimates[1].guess, 1e-5);
  }
}

TEST(Verdict, AFitThatIsNoBetterThanAConstant) {
  Vector wave;
  for (int day = 1; day <= 30; ++day) wave.push_back(50 + 20 * std::cos(2.0 * day));
  const Result result =
      fit_to(sir_model, daily_csv({wave}), "estimate = ['beta', 'I']\nseries.y = 'I'");
  EXPECT_FALSE(result.beats_constant);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("no better than by a constant")));
  EXPECT_THAT(sections::fit_findings(result), Not(Contains(HasSubstr("R0 ="))));
}

}  // namespace
}  // namespace episteer::fit
