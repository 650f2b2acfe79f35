// Series with data and losses of their own.

#include <numeric>

#include "fitting.hpp"

namespace episteer::fit {
namespace {

using testing::ElementsAre;

std::string day_of_2021(int day) { return Date{Date::from_iso("2021-01-01")->serial + day}.iso(); }

TEST(OwnData, RowsOfOneFileAreSortedIntoSeries) {
  std::string csv = "day,Town,Status,n\n";
  for (int day = 1; day <= 6; ++day)
    csv += fmt::format("{0},A,ill,{1}\n{0},A,dead,{0}\n{0},B,ill,0\n{0},B,dead,0\n", day, 3 * day);
  const Result result = fit_to(line_model, csv, R"(time = "day"
where = { Town = "A", Status = "ill" }
estimate = ["x", "b"]
[fit.series]
deaths = { column = "n", where = { Status = "dead" }, to = 4, model = "x / 3" }
n = "x")");
  EXPECT_EQ(result.series[0].name, "deaths");
  EXPECT_EQ(result.observations, 10);
  EXPECT_NEAR(result.estimates[1].value, 3, 1e-7);
  EXPECT_NEAR(result.loss, 0, 1e-10);
}

TEST(OwnData, DailyCasesAndWeeklyDeathsEachCountOverTheirOwnPeriod) {
  const model::Model truth = with(model::parse(sir_model), {"beta=0.5", "gamma=0.25"});
  const Vector cases = simulate(truth, "new(infection)", 49);
  const Vector removed = simulate(truth, "new(recovery)", 49);
  std::string daily = "when,Town,y\n";
  std::string weekly = "date,dead\n";
  for (int day = 1; day <= 44; ++day) {
    daily += fmt::format("{},A,{}\n", day_of_2021(day), cases[day - 1]);
    if (day % 7 != 0) continue;
    weekly += fmt::format("{},{}\n", day_of_2021(day),
                          std::reduce(&removed[day - 7], &removed[day]) / 100);
  }
  const test::Folder folder;
  const Result result = fit_to(sir_model, daily,
                               fmt::format(R"x(time = "when"
where = {{ Town = "A" }}
estimate = ["beta", "gamma"]
[fit.series]
y = "new(infection)"
deaths = {{ data = '{}', column = "dead", model = "new(recovery) / 100" }})x",
                                           folder.write("deaths.csv", weekly)),
                               {.forecast = 5});
  EXPECT_NEAR(result.estimates[1].value, 0.25, 1e-6);
  EXPECT_LT(result.series[1].rmse, 1e-3);
  EXPECT_THAT(result.notes, Contains(HasSubstr("has no column 'Town'")));
  ASSERT_THAT(result.forecast_times, ElementsAre(45, 46, 47, 48, 49));
  const Vector& deaths = result.series[1].forecast.expected;
  EXPECT_TRUE(std::isnan(deaths[3]));
  EXPECT_NEAR(deaths[4], std::reduce(removed.begin() + 42, removed.end()) / 100, 1e-3);
  EXPECT_NEAR(result.series[0].forecast.expected[4], cases[48], 1e-2);
}

/// Both series observe the constant x: y as Poisson counts, and z with normal noise.
class OwnLoss : public testing::Test {
 protected:
  [[nodiscard]] Result fit_in_unit(double unit, const Options& options = {}) const {
    Vector scaled = measured_;
    for (double& value : scaled) value *= unit;
    return fit_to("days = 10\ncompartments = { x = 30 }\nequations = { x = '0' }\n",
                  daily_csv({counts_, scaled}),
                  fmt::format("estimate = ['x']\nseries = {{ y = {{ model = 'x', loss = 'poisson' "
                              "}}, z = '{} * x' }}",
                              unit),
                  options);
  }

  [[nodiscard]] double cost(double x) const {
    double sum = 0;
    double squares = 0;
    for (const double count : counts_) sum += x - count * std::log(x) + std::lgamma(count + 1);
    for (const double value : measured_) squares += std::pow(value - x, 2);
    return sum + 20 * (std::log(2 * std::numbers::pi * squares / 40) + 1);
  }

  Vector counts_ = as_counts(Vector(40, 20), Random(1, 0));
  Vector measured_ = with_normal_noise(Vector(40, 22), 4, Random(2, 0));
};

TEST_F(OwnLoss, TheLikelihoodsAreMultiplied) {
  const double best =
      std::ranges::min(linalg::linspace(19, 23, 4001), {}, [&](double x) { return cost(x); });
  const Result result = fit_in_unit(1, {.profile = true});
  EXPECT_EQ(result.loss_kind, Loss::mixed);
  EXPECT_NEAR(result.estimates[0].value, best, 2e-3);
  EXPECT_NEAR(result.loss, cost(best), 1e-4);
  EXPECT_NEAR(result.aic, 2 * cost(best) + 4, 1e-3);
  EXPECT_NEAR(2 * (cost(result.estimates[0].interval.upper) - cost(best)), 3.84, 0.1);
  EXPECT_NEAR(fit_in_unit(1e6).estimates[0].value, best, 2e-3);
}

TEST_F(OwnLoss, EveryMethodGivesMuchTheSameInterval) {
  const Result result =
      fit_in_unit(1000, {.bootstrap = 200, .mcmc = true, .draws = 500, .forecast = 1});
  const auto width = [](const Interval& ends) { return ends.upper - ends.lower; };
  const double expected = 3.92 / std::sqrt(40 / 21.0 + 40 / stats::variance(measured_));
  for (const Intervals& set : result.intervals)
    EXPECT_NEAR(width(set.of_estimates[0]), expected, 0.2 * expected) << name_of(set.method);
  const Band& band = result.series[1].forecast;
  EXPECT_NEAR(band.upper[0] - band.lower[0], 3920 * std::sqrt(stats::variance(measured_)), 2000);
}

TEST(OwnLossOfFewValues, NeedsTheirVariance) {
  const std::string csv = "day,y,z\n1,9,\n2,11,\n3,10,16\n";
  const std::string model = "days = 10\ncompartments = { x = 30 }\nequations = { x = '0' }\n";
  const std::string table =
      "estimate = ['x']\nloss = 'poisson'\n[fit.series]\ny = 'x'\nz = { model = 'x', loss = "
      "'squares'";
  EXPECT_THAT(test::input_error([&] { fit_to(model, csv, table + " }"); }),
              HasSubstr("1 / variance"));
  // The score 30 / x - 3 + (16 - x) / 8 vanishes at 12.
  EXPECT_NEAR(fit_to(model, csv, table + ", weight = 0.125 }").estimates[0].value, 12, 1e-3);
}

}  // namespace
}  // namespace episteer::fit
