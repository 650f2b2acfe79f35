#include "fit/forecast/backtest.hpp"
#include "fit/forecast/scores.hpp"
#include "fit/rivals.hpp"
#include "fitting.hpp"

namespace episteer::fit {
namespace {

using testing::ElementsAre;

const std::string line_table = "estimate = ['x', 'b']\nseries = { y = 'x' }\n";

/// 100 + 2 t on days 1, 2, ..., which turns down after the day `turn`.
Vector noisy_line(int days, int turn = 1000) {
  Vector values;
  for (int day = 1; day <= days; ++day)
    values.push_back(50 + 2 * day - 3 * std::max(day - turn, 0));
  return with_normal_noise(values, 1, Random(1, 0));
}

TEST(IntervalScore, IsTheWeightedSumOfIntervalScores) {
  const Vector& probabilities = scored_probabilities();
  const Vector quantiles = linalg::linspace(10, 54, 23);
  for (const double observed : {0.0, 31.0, 47.0, 90.0}) {
    double sum = std::abs(observed - quantiles[11]) / 2;
    for (std::size_t k = 0; k < 11; ++k) {
      const double alpha = 2 * probabilities[k];
      const double lower = quantiles[k];
      const double upper = quantiles[22 - k];
      sum += alpha / 2 *
             (upper - lower + 2 / alpha * std::max({lower - observed, observed - upper, 0.0}));
    }
    EXPECT_NEAR(weighted_interval_score(quantiles, observed), sum / 11.5, 1e-12);
  }
  EXPECT_NEAR(weighted_interval_score(Vector(23, 5), 8), 3, 1e-12);
}

TEST(NaiveForecast, SpreadsAsARandomWalk) {
  const Observations seen{.timeline = {{1, 2, 6}},
                          .points = {{0, 0, 100, 1}, {1, 0, 103, 1}, {2, 0, 97, 1}}};
  const Vector quantiles = NaiveForecast(seen, 0).quantiles(10);
  EXPECT_NEAR(quantiles[11], 97, 1e-9);
  EXPECT_NEAR(quantiles[21], 97 + 1.959964 * 3 * 2, 1e-5);
  EXPECT_EQ(NaiveForecast(seen, 0).quantiles(1e4)[0], 0);
}

TEST(Backtest, SpacesItsOriginsByTheForecastOrElseMoreClosely) {
  const Observations data{
      .timeline = {linalg::linspace(1, 61, 61)}, .names = {"y"}, .points = {{0, 0, 1, 1}}};
  EXPECT_THAT(rolling_origins(data, {.forecast = 7, .backtest = 3}, {}), ElementsAre(40, 47, 54));
  EXPECT_THAT(rolling_origins(data, {.forecast = 28, .backtest = 4}, {}),
              ElementsAre(21, 25, 29, 33));
  EXPECT_THAT(
      test::input_error([&] { rolling_origins(data, {.forecast = 38, .backtest = 4}, {}); }),
      HasSubstr("room for 3 forecasts"));
}

TEST(Backtest, EachForecastIsThatOfAFitToTheEarlierRows) {
  const std::string csv = daily_csv({noisy_line(45)});
  const Result result = fit_to(line_model, csv, line_table, {.forecast = 10, .backtest = 3});
  const Backtest& test = result.backtest.value();
  const Result early = fit_to(line_model, csv, line_table + "to = 25", {.forecast = 10});
  ASSERT_EQ(test.forecasts.at(1).times, early.forecast_times);
  EXPECT_NEAR(test.forecasts[1].series[0].predicted.upper.back(),
              early.series[0].forecast.upper.back(), 1e-3);
  EXPECT_EQ(test.series[0].count, 30);
  EXPECT_GT(test.series[0].coverage, 0.85);
  EXPECT_EQ(against_naive(test.series[0].wis, test.series[0].naive_wis), "better than naive");
}

TEST(Backtest, AWrongModelLosesAndGetsABandThatHoldsWhatFollows) {
  const Vector all = noisy_line(55, 22);
  const Result result =
      fit_to(line_model, daily_csv({all}), line_table + "to = 45", {.forecast = 10, .backtest = 3});
  const Skill& skill = result.backtest.value().series[0];
  EXPECT_LT(skill.coverage, 0.5);
  EXPECT_EQ(against_naive(skill.wis, skill.naive_wis), "worse than naive");
  EXPECT_GT(result.series[0].forecast.lower.back(), all.back());
  EXPECT_LT(result.series[0].calibrated.lower.back(), all.back());
}

TEST(Backtest, NeedsAForecast) {
  EXPECT_THAT(test::input_error([] {
                fit_to(line_model, daily_csv({noisy_line(9)}), line_table, {.backtest = 2});
              }),
              HasSubstr("--forecast"));
}

class Rivals : public testing::Test {
 protected:
  Rivals() {
    std::string csv = "date,y,z\n";
    int day = 0;
    for (const double value : noisy_line(30))
      csv += fmt::format("2021-01-{:02},{},{}\n", ++day, value, day);
    options_.data = folder_.write("cases.csv", csv);
  }

  Comparison against_line(const std::string& start, const std::string& table) {
    const model::Model line =
        model::parse("start = 2021-01-01\n" + line_model + "[fit]\n" + line_table);
    const model::Model other =
        model::parse("start = " + start + "\n" + line_model + "[fit]\n" + table);
    return compare_rivals({{line, options_}, {other, options_}});
  }

  test::Folder folder_;
  Options options_{.forecast = 5, .backtest = 2};
};

TEST_F(Rivals, OnTheirCommonRowsTwoFormsOfOneModelTie) {
  const Comparison comparison = against_line("2021-01-04", line_table + "exclude = [2021-01-10]");
  EXPECT_THAT(comparison.warnings, ElementsAre(HasSubstr("leaves out 4 observations")));
  EXPECT_EQ(comparison.tested_forecasts, 2);
  for (const Rival& rival : comparison.models) {
    EXPECT_EQ(rival.fit->observations, 26);
    EXPECT_NEAR(rival.weight, 0.5, 1e-4);
    EXPECT_NEAR(rival.relative_wis, comparison.models[0].relative_wis, 0.02);
  }
}

TEST_F(Rivals, TheTrueOneWinsByBothMeasures) {
  const Comparison comparison =
      against_line("2021-01-01", "estimate = ['x']\nseries = { y = 'x' }");
  const Rival& wrong = comparison.models[1];
  const double ratio = wrong.fit->loss / comparison.models[0].fit->loss;
  EXPECT_NEAR(wrong.delta_aic, 30 * std::log(ratio) - 2, 1e-6);
  EXPECT_NEAR(comparison.models[0].weight, 1, 1e-9);
  EXPECT_GT(wrong.relative_wis, 3 * comparison.models[0].relative_wis);
}

TEST_F(Rivals, OtherDataAreRefused) {
  const auto error = [&](const std::string& series) {
    return test::input_error(
        [&] { against_line("2021-01-01", "estimate = ['x']\nseries = " + series); });
  };
  EXPECT_THAT(error("{ z = 'x' }"), HasSubstr("only on the same data"));
  EXPECT_THAT(error("{ y = 'x', z = 'x' }"), HasSubstr("only on the same series"));
  EXPECT_THAT(error("{ y = { model = 'x', weight = 2 } }"), HasSubstr("the weight of 'y'"));
}

}  // namespace
}  // namespace episteer::fit
