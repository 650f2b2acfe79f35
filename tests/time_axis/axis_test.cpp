// The calendar, and the keys of a model file that set the time axis.

#include <gmock/gmock.h>

#include "base/time_axis.hpp"
#include "model/model.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;
using testing::Not;

Date date(std::string_view iso) { return *Date::from_iso(iso); }

const std::string decay = "\n[compartments]\nx = 1\n[equations]\nx = '-x'\n";

TEST(TimeAxis, TheFirstOfEachMonthIsATwelfthOfAYearLater) {
  const TimeAxis years{TimeUnit::year, date("1999-01-01")};
  for (int month = -1200; month < 6000; ++month) {
    const Date first = *Date::from({(1999 * 12 + month) / 12, (1999 * 12 + month) % 12 + 1, 1});
    ASSERT_DOUBLE_EQ(years.time_of(first), month / 12.0);
  }
  EXPECT_DOUBLE_EQ(years.time_of(date("1999-02-15")), 1.5 / 12);
}

TEST(TimeAxis, EveryDateComesBackFromItsTime) {
  for (int unit = 0; unit < 5; ++unit) {
    for (const double shift : {0.0, -0.37}) {
      const TimeAxis axis{static_cast<TimeUnit>(unit), date("2020-01-31"), shift};
      for (int days = -40'000; days < 40'000; days += 13) {
        ASSERT_EQ(axis.date_at(axis.time_of(*axis.start + days)), *axis.start + days);
      }
    }
  }
}

TEST(TimeAxis, NamesATimeByItsDateOrItsUnit) {
  const Date start = date("2020-03-01");
  EXPECT_EQ((TimeAxis{TimeUnit::week}.on(2.5)), "at week 2.5");
  EXPECT_EQ((TimeAxis{TimeUnit::week, start}.on(2.5)), "on 2020-03-18");
  EXPECT_EQ((TimeAxis{TimeUnit::hour, start}.text(30.5)), "2020-03-02 06:30");
  EXPECT_EQ((TimeAxis{TimeUnit::day, start}.text(2.5)), "day 2.5");
}

TEST(TimeKeys, AStartMayBeAYearAndADurationADate) {
  const model::Model model =
      model::parse("time_unit = 'year'\nstart = 2010\nduration = 2012-04-01" + decay);
  EXPECT_EQ(model.axis.start, date("2010-01-01"));
  EXPECT_EQ(model.duration, 2.25);
  EXPECT_EQ(model.number(model::Entry::of("x", "2 * duration")), 4.5);
  EXPECT_THAT(model::parse("time_unit = 'year'\nstart = 2010\nduration = 2025" + decay).warnings,
              testing::Contains(HasSubstr("2025-01-01")));
}

TEST(TimeKeys, SlipsAreRefused) {
  for (const auto& [head, message] : std::vector<std::pair<std::string, std::string>>{
           {"time_unit = 'week'\ndays = 5", "'duration'"},
           {"time_unit = 'weeks'\nduration = 5", "week"},
           {"days = 5\nduration = 5", "both"},
           {"duration = 0", "'duration' must be above 0"},
           {"duration = 5\nstart = 2010.5", "year of four digits"}}) {
    const std::string text = head + decay;
    EXPECT_THAT(test::input_error([&] { model::parse(text); }), HasSubstr(message)) << head;
  }
}

TEST(TimeKeys, AParameterMayBeCalledDuration) {
  const test::Folder folder;
  folder.write("m.toml",
               "time_unit = 'week'\nduration = 9\n[compartments]\nx = 0\n"
               "[parameters]\nduration = 2\n[equations]\nx = 'duration'\n");
  const auto last = [&](const std::string& options) {
    return test::run_json("simulate m.toml " + options, folder)["compartments"]["x"]
        .back()
        .get<double>();
  };
  EXPECT_NEAR(last("--set duration=3"), 27, 1e-9);
  EXPECT_NEAR(last("--set duration=3 --duration 4"), 12, 1e-9);
  EXPECT_THAT(test::run("simulate m.toml --days 4", folder).err, HasSubstr("--duration"));
}

TEST(TimeWords, AStudyInWeeksNeverSaysDay) {
  const test::Folder folder;
  const test::Outcome study = test::run("study influenza -o out", folder);
  ASSERT_EQ(study.status, 0) << study.err;
  const std::string report = folder.read("out/index.html");
  EXPECT_THAT(report, HasSubstr("runs for 30 weeks"));
  for (const char* words : {"on day", "last day", "a day", " days", "Day", "daily"})
    EXPECT_THAT(report, Not(HasSubstr(words))) << words;
  const auto fit = nlohmann::json::parse(folder.read("out/results.json"))["fit"];
  EXPECT_NEAR(fit["estimates"]["beta"]["value"], 5.2, 0.1);
}

}  // namespace
}  // namespace episteer
