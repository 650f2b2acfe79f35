#include "fit/fitting.hpp"
#include "fit/limits.hpp"
#include "fit/stored.hpp"
#include "support/program.hpp"

namespace episteer::fit {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

const std::string dated_line = "start = 2021-01-01\n" + line_model;

/// With b = 1, what is fitted to each row is the length of its reporting period.
Result periods_of(const std::string& rows, const std::string& keys = "") {
  return fit_to(dated_line, "date,y\n" + rows, keys + "\nestimate = []\nseries.y = 'new(b)'");
}

auto Are(const Vector& values) { return Pointwise(DoubleNear(1e-9), values); }

std::string error_of(const std::string& table, const std::string& csv = "day,y\n1,2\n2,3\n3,5\n") {
  return test::input_error([&] { fit_to(sir_model, csv, table); });
}

TEST(Rows, ThePeriodIsTheCommonestSpacing) {
  const std::string rows = "2021-01-04,1\n2021-01-11,1\n2021-01-18,1\n2021-02-01,1\n";
  const Result result = periods_of(rows);
  EXPECT_THAT(result.times, ElementsAre(10, 17, 31));
  EXPECT_THAT(result.series[0].fitted.expected, Are({7, 7, 7}));
  EXPECT_THAT(result.notes, Contains(HasSubstr("Left out 1 value")));
  EXPECT_THAT(periods_of(rows, "period = 2").series[0].fitted.expected, Are({2, 2, 2, 2}));
  EXPECT_THAT(periods_of(rows, "period = 'since_previous'").series[0].fitted.expected,
              Are({7, 7, 14}));
}

TEST(Rows, CalendarMonthsCountAsTheyFall) {
  EXPECT_THAT(periods_of("2021-02-01,1\n2021-03-01,1\n2021-04-01,1\n2021-06-01,1\n")
                  .series[0]
                  .fitted.expected,
              Are({31, 28, 31, 31}));
  EXPECT_THAT(periods_of("2021-02-28,1\n2021-03-31,1\n2021-04-30,1\n").series[0].fitted.expected,
              Are({28, 31, 30}));
}

TEST(Rows, ARowThatNamesAMonthOrAWeekCountsOverIt) {
  const Result months = periods_of("2021-01,1\n2021-02,1\n2021-03,1\n");
  EXPECT_THAT(months.times, ElementsAre(31, 59, 90));
  EXPECT_THAT(months.series[0].fitted.expected, Are({31, 28, 31}));
  EXPECT_THAT(periods_of("2021-W01,1\n2021-W02,1\n").times, ElementsAre(10, 17));
}

const std::string years = "Year,y\n2011,1\n2012,1\n2013,1\n";

/// The line, under another first line than "days = 10".
Result fit_years(const std::string& head, const std::string& keys, const std::string& csv = years) {
  return fit_to(head + line_model.substr(line_model.find('\n')), csv, "estimate = []\n" + keys);
}

TEST(Rows, ARowThatNamesAYearCountsOverIt) {
  const auto fitted = [](const std::string& keys, const std::string& csv = years) {
    return fit_years("start = 2011-01-01\ndays = 1000", keys, csv).series[0].fitted.expected;
  };
  EXPECT_THAT(fitted("series.y = 'new(b)'"), Are({365, 366, 365}));
  EXPECT_THAT(fitted("series.y = 'new(b)'", "Year,y\n2012,1\n2017,1\n"), Are({366, 365}));
  EXPECT_THAT(fitted("series.y = 'cumulative(b)'"), Are({365, 731, 1096}));
  EXPECT_THAT(fitted("series.y = 'x'"), Are({1, 366, 732}));
  EXPECT_THAT(fitted("series.y = 'new(b)'\nexclude = 2012-01-01"), Are({365, 365}));
  EXPECT_THAT(fitted("series.y = 'new(b)'\nto = 2012-12-31"), Are({365, 366}));
}

TEST(Rows, YearsAreNeverTakenForDays) {
  const auto error = [](const std::string& head, const std::string& keys = "") {
    return test::input_error([&] { fit_years(head, keys + "\nseries.y = 'x'"); });
  };
  EXPECT_THAT(error("days = 5"),
              testing::AllOf(HasSubstr("no start date"), HasSubstr("start = 2011-01-01"),
                             HasSubstr("time_unit = \"year\"")));
  EXPECT_THAT(error("start = 2011-01-01\ndays = 5"), HasSubstr("seems to count years"));
  for (const std::string keys : {"to = 2012", "exclude = [2012]", "changes.b = [2012]"}) {
    EXPECT_THAT(error("start = 2011-01-01\ndays = 1000", keys), HasSubstr("such as 2012-01-01"));
  }
}

TEST(Rows, ADifferencedTotalSpansItsGap) {
  const Result result =
      periods_of("2021-01-02,1\n2021-01-03,2\n2021-01-04,3\n2021-01-08,7\n", "difference = true");
  EXPECT_THAT(result.series[0].observed, ElementsAre(1, 1, 4));
  EXPECT_NEAR(result.loss, 0, 1e-12);
}

TEST(Rows, WhatIsLeftOutIsCounted) {
  const Result result = fit_to(dated_line,
                               "date,y,z\n2020-12-31,1,1\n2021-01-01,1,\n2021-01-02,2,2\n"
                               "2021-01-03,9,9\n2021-03-01,60,60\n2021-03-02,0,0\n",
                               "to = 2021-03-01\nexclude = 2021-01-03\nestimate = []\n"
                               "series = { y = 'x', z = 'x' }");
  EXPECT_THAT(result.times, ElementsAre(0, 1, 59));
  EXPECT_EQ(result.observations, 5);
  EXPECT_TRUE(std::isnan(result.series[1].observed[0]));
  EXPECT_THAT(result.notes, testing::IsSupersetOf({HasSubstr("1 row from before"),
                                                   HasSubstr("1 row that 'exclude'"),
                                                   HasSubstr("1 empty cell of 'z'")}));
}

TEST(Rows, ArithmeticOnColumnsOfTheRowsChosen) {
  const Result result =
      fit_to(line_model, "day,place,All cases,Well\n1,A,5,3\n1,B,9,9\n2,A,8,5\n", R"(
      where = { place = "A" }
      estimate = []
      series = { "[all cases] - [Well]" = "x" })");
  EXPECT_THAT(result.series[0].observed, ElementsAre(2, 3));
}

TEST(Rows, ANegativeCountIsNamed) {
  EXPECT_THAT(error_of("loss = 'poisson'\nestimate = ['beta']\nseries.y = 'new(infection)'",
                       "date,y\n2021-01-02,3\n2021-01-03,-45\n2021-01-04,5\n"),
              testing::AllOf(HasSubstr("cases.csv:3"), HasSubstr("2021-01-03"), HasSubstr("-45")));
}

TEST(Settings, MistakesAreExplained) {
  const std::string series = "\nseries.y = 'I'";
  // The command, and not this module, knows the keys of the table.
  const test::Folder folder;
  const std::string path =
      folder.write("model.toml", sir_model + "[fit]\nestimat = ['beta']" + series);
  EXPECT_THAT(test::run("fit '" + path + "'").err, HasSubstr("did you mean 'estimate'"));
  EXPECT_THAT(error_of("estimate = ['betta']" + series), HasSubstr("did you mean 'beta'"));
  EXPECT_THAT(error_of("estimate = ['beta']\nseries.dayy = 'I'"), HasSubstr("no column 'dayy'"));
  EXPECT_THAT(error_of("estimate = ['beta']"), HasSubstr("no series"));
  EXPECT_THAT(error_of(series), HasSubstr("what to estimate"));
  EXPECT_THAT(error_of("estimate = ['beta', 'gamma', 'I']" + series),
              HasSubstr("cannot determine"));
  EXPECT_THAT(error_of("changes.beta = [2, 1]" + series), HasSubstr("in order"));
  EXPECT_THAT(error_of("changes.I = [2]" + series), HasSubstr("not a parameter"));
  EXPECT_THAT(error_of("estimate = []\nfrom = 50" + series), HasSubstr("no value of 'y' is left"));
  EXPECT_THAT(error_of("estimate = []\npriors.beta = { gamma = [0, 1] }" + series),
              HasSubstr("positive"));
  EXPECT_THAT(test::input_error([&] {
                fit_to(line_model, "date,y\n2021-01-02,3\n", "estimate = []\nseries.y = 'x'");
              }),
              HasSubstr("add start = 2021-01-02"));
}

TEST(Settings, AFitPastTheLimitsIsRefused) {
  const auto changing = [](std::size_t changes, std::size_t rows) {
    std::string days;
    for (std::size_t day = 1; day <= changes; ++day) days += std::to_string(day) + ",";
    return error_of("series.y = 'I'\nchanges.beta = [" + days + "]", daily_csv({Vector(rows, 1)}));
  };
  EXPECT_THAT(changing(limits::estimates, 3), HasSubstr("limit of 1000 estimates"));
  EXPECT_THAT(changing(500, 20'000), HasSubstr("501 estimates to 20000 observations is too large"));
  EXPECT_THAT(changing(0, limits::observations + 1), HasSubstr("is too large"));
}

TEST(Settings, NamedFitsAreListedAndCheckedWithoutTheirData) {
  const std::string body = "data = 'absent.csv'\nsource = 'the ministry'\nseries.y = 'I'\n";
  const std::string first = sir_model + "[fit]\nestimate = ['beta']\n" + body;
  const auto good =
      model::parse(first + "[fits.late]\nchanges.beta = [5]\nestimate = ['beta@2']\n" + body);
  EXPECT_THAT(fit_names(good), ElementsAre("", "late"));
  for (const char* name : {"", "late"}) EXPECT_NO_THROW(check_table(good, {.name = name}));
  EXPECT_FALSE(data_file(good, {.name = "late"}).at_hand);
  EXPECT_THAT(test::input_error([&] { run(good); }), HasSubstr("get it from the ministry"));
  EXPECT_THAT(test::input_error([&] { run(good, {.name = "lat"}); }),
              HasSubstr("did you mean 'late'"));
  const auto bad = model::parse(first + "[fits.late]\nestimate = ['delta']\n" + body);
  EXPECT_THAT(test::input_error([&] { check_table(bad, {.name = "late"}); }), HasSubstr("'delta'"));
}

TEST(Stored, OverridesReproduceTheFitAndKeepTheDatesOfChanges) {
  const auto sir = model::parse(sir_model);
  const Vector truth =
      simulate(with(sir, {"beta={value=[0.5, 0.15], at=[0, 20]}", "I=3"}), "I", 40);
  Result result = fit_to(sir_model, daily_csv({truth}),
                         "estimate = ['I']\nchanges.beta = [20]\nseries.y = 'I'");
  const model::Model fitted = sir.with(overrides(result));
  EXPECT_THAT(simulate(fitted, "I", 40), Pointwise(DoubleNear(1e-3), truth));
  EXPECT_EQ(with(fitted, {"start=2021-01-11"}).schedules[0].times[1], 10);
  result.converged = false;
  EXPECT_THROW(overrides(result), ComputeError);
}

TEST(Stored, OtherFilesAreRefused) {
  const test::Folder folder;
  const auto error = [&](const std::string& text) {
    return test::input_error([&] { read_stored(folder.write("fitted.json", text)); });
  };
  const std::string head = R"({"format": "episteer-fit", "start": null, "changes": {}, )";
  EXPECT_THAT(error("time,S\n"), HasSubstr("not JSON"));
  EXPECT_THAT(error("[1]"), HasSubstr("does not hold a fit"));
  EXPECT_THAT(error(R"({"r0": 2})"), HasSubstr("does not hold a fit"));
  EXPECT_THAT(error(head + R"("version": 2})"), HasSubstr("upgrade"));
  EXPECT_THAT(error(head + R"("version": 0})"), HasSubstr("does not hold a fit"));
  EXPECT_THAT(error(std::string(1000, '[')), HasSubstr("nested too deeply"));
  EXPECT_THAT(error(head + R"("version": 1, "converged": false})"), HasSubstr("did not converge"));
  const std::string good =
      head + R"("version": 1, "converged": true, "estimates": {"b": {"value": )";
  EXPECT_THAT(error(good + "null}}}"), HasSubstr("damaged"));
  EXPECT_THAT(error(good + R"(2}}, "start": "1 May"})"), HasSubstr("start is not a date"));
  EXPECT_THAT(error(good + R"(2}}, "changes": {"b": {"value": [1], "at": [0], "shape": "s"}}})"),
              HasSubstr("unknown shape"));
  EXPECT_EQ(error(good + "2}}}"), "no error");
  EXPECT_EQ(error(R"({"fit": )" + good + "2}}}}"), "no error");
}

}  // namespace
}  // namespace episteer::fit
