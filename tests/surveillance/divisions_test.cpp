// Quarters and fortnights.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

test::Outcome read_table(const std::string& table, const std::string& flags = "") {
  const test::Folder folder;
  folder.write("a.csv", table);
  return test::run("data a.csv " + flags, folder);
}

TEST(Quarters, AreDatedHoweverTheyAreWritten) {
  for (const char* table :
       {"Year,Quarter,n\n2019,3,5\n2019,4,6\n2020,1,7",
        "Year,Period,n\n2019,Q3,5\n2019,Q4,6\n2020,Q1,7",
        "period,n\n2019-Q3,5\n2019Q4,6\nQ1 2020,7", "Trimestre,n\n2020T1,7\n2019T4,6\n2019T3,5",
        "Date,n\n3rd quarter 2019,5\n4th quarter 2019,6\n1st quarter 2020,7"}) {
    EXPECT_THAT(read_table(table).out,
                testing::EndsWith("\n2019-07-01,5\n2019-10-01,6\n2020-01-01,7\n"))
        << table;
  }
  EXPECT_THAT(read_table("id,period\n1,2019Q4\n2,2020Q2\n3,2020Q2", "--count").out,
              HasSubstr("2019-10-01,1\n2020-01-01,0\n2020-04-01,2"));
}

TEST(Quarters, AreNotGuessed) {
  EXPECT_THAT(read_table("period,n\n2019Q4,5\n2019Q5,6").err, HasSubstr("is not a quarter"));
  EXPECT_THAT(read_table("Year,Quarter,n\n2019/20,1,5\n2019/20,2,6").err,
              HasSubstr("not a calendar year"));
  EXPECT_THAT(read_table("Fiscal year,Quarter,n\n2019,1,5\n2019,2,6").err,
              HasSubstr("may begin in another month"));
}

TEST(Years, MayCarryARemark) {
  EXPECT_EQ(read_table("Year,n\n2019,5\n2020*,7\n2021 (provisional),4").out,
            "Year,n\n2019-01-01,5\n2020-01-01,7\n2021-01-01,4\n");
}

TEST(Years, AreDatedInAFitsTableAsInItsFigure) {
  const test::Folder folder;
  folder.write("a.csv", "Year,n\n2019,5\n2020,7\n2021,6");
  folder.write("m.toml", R"toml(
    time_unit = "year"
    start = 2019
    duration = 3
    compartments.x = 0
    parameters.a = 1
    flows.cases = "-> x : a"
    fit = { data = "a.csv", estimate = ["a"], series.n = "new(cases)" })toml");
  EXPECT_THAT(test::shell("episteer study m.toml -o s && cat s/tables/fit_series.csv", folder).out,
              HasSubstr("n,0,2019-01-01,5,"));
}

TEST(PartsOfAYear, AreCountedOverTheirOwnDays) {
  for (const char* table :
       {"year,biweek,n\n2019,25,28\n2019,26,30\n2020,1,28\n2020,3,28\n2020,26,32",
        "quarter,n\n2019Q1,180\n2019Q2,182\n2019Q4,184\n2020Q1,182"}) {
    const test::Folder folder;
    folder.write("a.csv", table);
    folder.write("m.toml", R"toml(
      start = 2019-01-01
      days = 800
      compartments.x = 0
      parameters.a = 1
      flows.cases = "-> x : a"
      fit = { data = "a.csv", estimate = ["a"], series.n = "new(cases)" })toml");
    const auto fit = test::run_json("fit m.toml", folder);
    EXPECT_NEAR(fit["estimates"]["a"]["value"], 2, 1e-7) << table;
    EXPECT_LT(fit["rmse"], 1e-5) << table;
  }
}

}  // namespace
}  // namespace episteer
