// How the rows of a table come onto a model's time axis, and the start as an estimate.

#include "fit/data/periods.hpp"
#include "fit/estimate/problem.hpp"
#include "fit/fitting.hpp"
#include "fit/stored.hpp"
#include "support/json.hpp"

namespace episteer::fit {
namespace {

auto Near(const Vector& values) { return testing::Pointwise(testing::DoubleNear(1e-8), values); }

/// With b = 1, what is fitted to each row is the length of its period, in the model's unit.
Result lengths(const std::string& head, const std::string& csv, const std::string& keys = "",
               const Options& options = {}) {
  return fit_to(head + line_model.substr(line_model.find('\n')), csv,
                keys + "\nestimate = []\nseries.y = 'new(b)'", options);
}

const Vector& fitted(const Result& result) { return result.series[0].fitted.expected; }

const std::string in_years = "time_unit = 'year'\nstart = 2020\nduration = 5";

TEST(DatedRows, FitAModelInAnyUnit) {
  const Result years = lengths(in_years, "Year,y\n2020,1\n2021,1\n2023,1\n", "", {.forecast = 2});
  EXPECT_THAT(years.times, Near({1, 2, 4}));
  EXPECT_THAT(fitted(years), Near({1, 1, 1}));
  EXPECT_THAT(years.shown_at(years.forecast_times), Near({4, 5}));
  EXPECT_THAT(fitted(lengths(in_years, "month,y\n2020-01,1\n2020-02,1\n2020-03,1\n")),
              Near(Vector(3, 1.0 / 12)));
  EXPECT_THAT(fitted(lengths(in_years, "date,y\n2020-01-25,1\n2020-02-01,1\n2020-02-08,1\n")),
              Near({7.0 / 31 / 12, 7.0 / 31 / 12, 7.0 / 29 / 12}));
  const std::string in_weeks = "time_unit = 'week'\nstart = 2020-01-01\nduration = 20";
  EXPECT_THAT(fitted(lengths(in_weeks, "month,y\n2020-01,1\n2020-02,1\n")),
              Near({31.0 / 7, 29.0 / 7}));
  EXPECT_THAT(fitted(lengths(in_weeks, "date,y\n2020-02-01,1\n2020-02-02,1\n", "period = 2")),
              Near({2, 2}));
}

TEST(DatedRows, RatesPerYearAreNotRunInDays) {
  EXPECT_THAT(test::input_error([] {
                lengths("start = 2000-01-01\ndays = 8",
                        "month,y\n2000-01,1\n2000-02,1\n2007-12,1\n");
              }),
              HasSubstr("time_unit = \"year\""));
}

TEST(NumberedRows, AreConvertedIfTheModelHasAUnitOrAStart) {
  const std::string weeks = "Week,y\n1,1\n2,1\n3,1\n";
  EXPECT_THAT(lengths("start = 2020-01-01\ndays = 30", weeks).times, Near({7, 14, 21}));
  EXPECT_THAT(fitted(lengths("time_unit = 'hour'\nduration = 500", weeks)), Near({168, 168, 168}));
  EXPECT_THAT(lengths("days = 30", "t,y\n1,1\n2,1\n", "time_unit = 'week'").times, Near({7, 14}));
  EXPECT_THAT(fitted(lengths("start = 2020-01-01\ndays = 90", "Month,y\n1,1\n2,1\n3,1\n")),
              Near({31, 29, 31}));

  const Result unstated = lengths("days = 30", weeks);
  EXPECT_THAT(unstated.times, Near({1, 2, 3}));
  EXPECT_THAT(unstated.warnings.at(0), HasSubstr("time_unit = \"week\""));
}

TEST(NumberedRows, DecimalYearsAreInstants) {
  const std::string rows = "time,y\n2020.0833,1\n2020.1667,1\n2020.2500,1\n2020.3333,1\n";
  EXPECT_THAT(lengths(in_years, rows).times, Near({1.0 / 12, 2.0 / 12, 3.0 / 12, 4.0 / 12}));
  EXPECT_THAT(fitted(lengths("start = 2020\ndays = 400", rows, "time_unit = 'year'")),
              testing::Pointwise(testing::DoubleNear(1e-5), Vector{31, 29, 31, 30}));
  EXPECT_THAT(test::input_error([&] { lengths("days = 8", rows); }), HasSubstr("time_unit"));
  EXPECT_THAT(test::input_error([&] { lengths("days = 8", "day" + rows.substr(4)); }),
              HasSubstr("time_unit"));
}

TEST(DatedRows, AYearAndAMonthCountOverThatMonth) {
  EXPECT_THAT(
      fitted(lengths("start = 2020\ndays = 182", "year,month,y\n2020,1,1\n2020,2,1\n2020,3,1\n")),
      Near({31, 29, 31}));
}

TEST(UnevenRows, CountOverTheTimeSinceTheRowBefore) {
  EXPECT_THAT(fitted(lengths("days = 30", "day,y\n3,1\n7,1\n10,1\n14,1\n17,1\n")),
              Near({4, 3, 4, 3}));
  EXPECT_THAT(fitted(lengths("days = 30", "day,y\n3,1\n6,1\n9,1\n15,1\n")), Near({3, 3, 3, 3}));
  EXPECT_THAT(fitted(lengths("start = 2021-01-01\ndays = 200",
                             "date,y\n2021-02-01,1\n2021-03-01,1\n2021-04-01,1\n2021-04-11,1\n")),
              Near({28, 31, 10}));
}

TEST(UnevenRows, RoundingIsUndone) {
  const Result months = lengths("days = 1", "time,y\n0.08,1\n0.17,1\n0.25,1\n0.33,1\n0.5,1\n");
  EXPECT_THAT(months.times, Near({1.0 / 12, 2.0 / 12, 3.0 / 12, 4.0 / 12, 6.0 / 12}));
  EXPECT_THAT(fitted(months), Near(Vector(5, 1.0 / 12)));
  EXPECT_TRUE(before_rounding(Vector{0.0192, 0.0383, 0.0575, 0.0767, 0.0958, 0.115}));
  EXPECT_FALSE(before_rounding(Vector{0.43, 1, 1.43, 2, 2.43}));
  EXPECT_FALSE(before_rounding(Vector{0.4, 1, 1.4, 2, 2.4}));
}

/// It grows at the rate 0.1 until 11 February, and at 0.05 after.
const std::string growth = R"(start = 2021-01-21
days = 60
infected = ["I"]
[compartments]
S = 1e6
I = 1
[parameters]
r = 0.15
slower = { value = [1, 0.5], at = [0, 2021-02-11] }
[flows]
infection = "S -> I : (r * slower + 0.2) * I"
recovery = "I -> : 0.2 * I"
)";

/// At a day of the year, for an outbreak that starts on day `start`.
double grown(double day, double start) {
  return std::exp(0.1 * (std::min(day, 41.0) - start) + 0.05 * std::max(day - 41, 0.0));
}

std::string growth_csv(double start) {
  std::string csv = "date,y\n";
  for (int day = 30; day < 70; day += 3) {
    csv += fmt::format("{},{}\n", (*Date::from_iso("2021-01-01") + day).iso(), grown(day, start));
  }
  return csv;
}

TEST(Start, IsFoundOnEitherSideOfTheWrittenOne) {
  for (const double start : {4.25, 26.5}) {
    const Result result =
        fit_to(growth, growth_csv(start), "estimate = ['start', 'r']\nseries.y = 'I'");
    ASSERT_TRUE(result.converged);
    EXPECT_NEAR(result.start()->value, start - 20, 1e-4);
    ASSERT_EQ(result.r0.size(), 2);
    EXPECT_NEAR(result.r0[0].value, 1.5, 1e-5);
    EXPECT_NEAR(result.r0[1].value, 1.25, 1e-5);
    EXPECT_EQ(result.axis.text(result.r0[1].time), "2021-02-11");
    const model::Model fitted = model::parse(growth).with(overrides(result));
    EXPECT_NEAR(simulate(fitted, "I", 50).back(), grown(start + 50, start), 1e-3);
  }
}

TEST(Start, HasTheDerivativeThatDifferencesGive) {
  const test::Folder folder;
  const model::Model model =
      model::parse(growth +
                   "[fit]\nestimate = ['start', 'r']\nseries.y = 'new(infection * (1 + t / 50)) + "
                   "cumulative(recovery) + I'");
  const Settings settings = read_settings(model, {.data = folder.write("y.csv", growth_csv(5))});
  const Problem problem = make_problem(settings, read_observations(settings));
  const Timeline& rows = problem.observations.timeline;
  // The second start falls within the first row's period.
  for (const double start : {-7.3, 8.4}) {
    const Vector point{problem.unknowns[0].coordinate(start), problem.unknowns.guess()[1]};
    const auto at = [&](double step) {
      return *problem.predictor.expected(Vector{point[0] + step, point[1]}, rows, Accuracy::fine);
    };
    const Matrix exact =
        problem.predictor.with_gradients(point, rows, Accuracy::fine)->gradients[0];
    const Matrix above = at(1e-4);
    const Matrix below = at(-1e-4);
    for (std::size_t k = 0; k < rows.times.size(); ++k) {
      EXPECT_NEAR(exact(k, 0), (above(k, 0) - below(k, 0)) / 2e-4, 1e-4 * std::abs(exact(k, 0)));
    }
  }
}

TEST(Start, MovesEventsAndSeasonsAsAWrittenStartWould) {
  const test::Folder folder;
  folder.write("doses.csv", "date,doses\n2020-12-01,1\n2021-01-20,3\n2021-02-15,2\n");
  const std::string data = folder.write("y.csv", growth_csv(5));
  for (const std::string event :
       {"at = 0, set = { I = 'I + 3' }", "at = 12.5, every = 9, move = 'S -> I : 2 * doses'",
        "at = 2021-01-02, every = 10, move = 'S -> I : 2 * term'",
        "at = 2021-01-02, set = { r = 0 }", "when = 'I > 20', set = { r = 0.05 }",
        "when = 'I > 0.5', set = { r = 0.05 }",
        "when = 'I > 0.5', at_start = true, move = 'S -> I : 4'"}) {
    std::string text = growth + "[events]\ne = { " + event + " }\n";
    text.insert(text.find("[flows]"),
                "term = { value = [1, 2], at = [0, 4], repeat = 11 }\ndoses = { file = '" +
                    folder / "doses.csv" + "', column = 'doses' }\n");
    const bool moves = event.find("move") != std::string::npos;
    text += fmt::format("[fit]\nestimate = ['start']\nseries.y = 'I{}'",
                        moves ? " + cumulative(e)" : "");
    const model::Model model = model::parse(text);
    const Settings settings = read_settings(model, {.data = data});
    const Problem problem = make_problem(settings, read_observations(settings));
    const Timeline& rows = problem.observations.timeline;
    const auto last_row = [&](double start) {
      const model::Model moved =
          model.with(std::vector{Entry::of(model::keys::start_shift, start)});
      expr::Graph graph = moved.graph;
      const double end = rows.times.back() - start;
      const expr::Node series = moved.scalar(graph, settings.series[0].expression);
      return solve::Simulator(moved, graph, {.outputs = {series}})
          .run({end, 1e-11})
          .outputs({&end, 1})
          .values(0, 0);
    };
    const double start = -7.3;
    const double coordinate = problem.unknowns[0].coordinate(start);
    const auto found = problem.predictor.with_gradients({&coordinate, 1}, rows, Accuracy::fine);
    ASSERT_TRUE(found) << event;
    const std::size_t last = rows.times.size() - 1;
    EXPECT_NEAR(found->values(last, 0) / last_row(start), 1, 1e-6) << event;
    const double slope = (last_row(start + 1e-3) - last_row(start - 1e-3)) / 2e-3;
    EXPECT_NEAR(found->gradients[0](last, 0) / problem.unknowns[0].slope(coordinate) / slope, 1,
                1e-4)
        << event;
  }
}

TEST(Start, IsStoredWithChangesThatKeepTheirDates) {
  const test::Folder folder;
  folder.write("y.csv", growth_csv(4.25));
  folder.write(
      "m.toml",
      growth + "[fit]\ndata = 'y.csv'\nestimate = ['start']\nchanges.r = [30.5]\nseries.y = 'I'");
  const auto fit = test::run_json("fit m.toml", folder);
  EXPECT_EQ(fit["estimates"]["start"]["date"], "2021-01-05");
  folder.write("fit.json", fit.dump());
  const auto run = test::run_json("simulate m.toml --fitted fit.json", folder);
  EXPECT_EQ(run["start"], "2021-01-05");
  EXPECT_NEAR(run["compartments"]["I"].back(), grown(64.25, 4.25), 1e-2);
  EXPECT_NEAR(test::run_json("check m.toml --fitted fit.json", folder)["periods"]["r"][1],
              30.5 + 15.75, 1e-3);
  EXPECT_NEAR(test::run_json("fit m.toml --fitted fit.json", folder)["estimates"]["start"]["value"],
              -15.75, 1e-3);

  folder.write("weeks.toml", "time_unit = 'week'\nduration" + growth.substr(growth.find(" = 60")));
  EXPECT_THAT(test::run("simulate weeks.toml --fitted fit.json", folder).err,
              HasSubstr("counts weeks"));
}

TEST(Start, IsRefusedForAFractionalOrder) {
  EXPECT_THAT(test::input_error([] {
                fit_to("order = 0.9\n" + growth, growth_csv(5),
                       "estimate = ['start']\nseries.y = 'I'");
              }),
              HasSubstr("fractional order"));
}

TEST(RealData, TuberculosisInChinaFitsInYears) {
  const auto file = test::data_file("tb_china.csv");
  if (!file) GTEST_SKIP();
  const Result result = run(model::parse(R"toml(time_unit = "year"
start = 2010
duration = 15
compartments = { S = "1.34e9 - L - I", L = 3e8, I = 1.4e6, R = 0 }
parameters = { beta = 5, k = 0.003 }
[flows]
births = "-> S : 1.7e7"
slow = "S -> L : 0.95 * beta * S * I / (S + L + I + R)"
fast = "S -> I : 0.05 * beta * S * I / (S + L + I + R)"
activation = "L -> I : k * L"
treatment = "I -> R : 0.9 * I"
tb_death = "I -> : 0.06 * I"
deaths = "S, L, I, R -> : source / 75"
[fit]
estimate = ["beta", "k", "I"]
series.cases = "new(treatment)"
)toml"),
                            {.data = *file});
  EXPECT_NEAR(result.loss, 3.709899e10, 1e5);
}

TEST(RealData, EbolaInSierraLeoneStartsWhenAlthausFound) {
  const auto file = test::data_file("ebola_west_africa.csv");
  if (!file) GTEST_SKIP();
  const Result result = run(model::parse(R"toml(infected = ["E", "I"]
start = 2014-05-27
days = 300
compartments = { S = 999999, E = 0, I = 1, R = 0, D = 0 }
parameters = { beta = 0.2, k = 0.001, f = { value = 0.5, range = [0, 1] } }
[flows]
infection = "S -> E : beta * exp(-k * t) * S * I / (S + E + I + R)"
onset = "E -> I : E / 5.3"
recovery = "I -> R : (1 - f) * I / 5.61"
death = "I -> D : f * I / 5.61"
[fit]
loss = "poisson"
estimate = ["start", "beta", "k", "f"]
series = { SierraLeone_Cases = "1 + cumulative(onset)", SierraLeone_Death = "D" }
)toml"),
                            {.data = *file});
  EXPECT_NEAR(result.r0.at(0).value, 2.53, 0.01);
  EXPECT_NEAR(result.start()->value, -34, 1);
}

}  // namespace
}  // namespace episteer::fit
