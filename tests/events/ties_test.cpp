#include <fmt/format.h>

#include "solve/runs.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

const std::string seasons_by_date = R"toml(
  time_unit = "year"
  start = 2020-04-01
  duration = 6
  infected = ["I"]
  compartments = { S = 1000, I = 1, V = 0 }
  parameters.beta = { value = [3, 0.5], at = [2020-05-01, 2020-11-01], repeat = 1 }
  flows = { infection = "S -> I : beta * S * I / 1001", recovery = "I -> S : I" }
)toml";

TEST(TimesOnJumps, GiveEventsTheValueAfterTheJump) {
  const test::Study study(
      seasons_by_date + "events.v = { at = 2020-05-01, every = 1, move = '-> V : beta' }",
      {"cumulative(v)"});
  EXPECT_EQ(study.outputs_at(6)[0], 18);
  const test::Study months(test::scalar(
      "0", 0, 2, "events.e = { at = 0, every = '1 / 12', set.x = 'x + floor(12 * t)' }"));
  EXPECT_EQ(months.state_at(2)[0], 24 * 25 / 2);
}

TEST(TimesOnJumps, GiveEventsEachRowOfATableOnce) {
  test::Folder folder;
  std::string csv = "month,n\n";
  for (int k = 0; k < 36; ++k)
    csv += fmt::format("{}-{:02},{}\n", 2020 + k / 12, k % 12 + 1, k + 1);
  folder.write("n.csv", csv);
  folder.write("m.toml", R"toml(
    time_unit = "year"
    start = 2020
    duration = 2.99
    compartments.V = 0
    equations.V = 0
    parameters.n = { file = "n.csv", time = "month" }
    events.v = { at = 0, every = "1 / 12", move = "-> V : n" })toml");
  const auto json = test::run_json("simulate m.toml", folder);
  EXPECT_EQ(json["events"]["v"]["total_moved"], 666);
  EXPECT_EQ(json["warnings"].size(), 0);
}

TEST(TimesOnJumps, GiveControlTheEventsOfARun) {
  const test::Folder folder;
  folder.write("m.toml", R"toml(
    duration = 2
    compartments.x = 0
    parameters.r = { value = [1, 2, 3], at = [0, 0.1, 0.2], repeat = 0.3 }
    equations.x = "u"
    controls.u = { range = [-50, 50], cost = "u^2" }
    objective.final = "(x - 222)^2"
    events.e = { at = 0.1, every = 0.1, set.x = "x + r + floor(t / 0.1)" })toml");
  // The events add 41 + 210, and a steady u leaves a third of the squared excess.
  EXPECT_NEAR(test::run_json("control m.toml", folder)["objective"], 29.0 * 29 / 3, 1e-5);
}

TEST(TimesOnJumps, FireConditionsAtTheLastInstant) {
  for (const char* condition : {"t >= 0.3", "floor(t / 0.1) >= 3"}) {
    const test::Study study(test::scalar(
        "0", 0, 0.3, fmt::format("events.e = {{ when = '{}', set.x = 1 }}", condition)));
    EXPECT_EQ(study.state_at(0.3)[0], 1) << condition;
  }
}

TEST(TimesOnJumps, AreMetByAStepThatIsAFractionOrRoundedFromOne) {
  const test::Folder folder;
  folder.write("m.toml",
               test::scalar("0", 0, 1, "events.e = { at = 0, every = '1 / 12', set.x = 'x + 1' }"));
  for (const std::string step : {"1/12", "0.0833333"}) {
    const auto rows = test::run_json("simulate m.toml --step " + step, folder)["compartments"]["x"];
    ASSERT_EQ(rows.size(), 13);
    for (std::size_t k = 0; k < rows.size(); ++k) EXPECT_EQ(rows[k], k + 1);
  }
  EXPECT_EQ(test::run("simulate m.toml --step 1/0", folder).status, 2);
  EXPECT_EQ(test::run("simulate m.toml --step 1/x", folder).status, 2);
}

TEST(TimesOnJumps, GivePeaksNoMixOfBeforeAndAfter) {
  for (const double end : {0.7, 3.0}) {
    const test::Study study(
        test::scalar("0", 0, end, "events.e = { at = 0.1, every = 0.1, set.x = 'x + 1' }"),
        {"peak(x - floor(t / 0.1))", "peak(floor(t / 0.1) - x)", "peak(floor(t / 0.1))"});
    EXPECT_EQ(study.outputs_at(end)[0], 0);
    EXPECT_EQ(study.outputs_at(end)[1], 0);
    EXPECT_EQ(study.outputs_at(end)[2], std::round(10 * end));
  }
}

TEST(CalendarYears, GetAWarningWhereTheyWouldCountFromTheStart) {
  const auto warnings = [](const std::string& event) {
    const test::Folder folder;
    folder.write("m.toml", seasons_by_date + "events.v = { move = 'S -> V : 1', " + event + " }");
    return test::run("simulate m.toml", folder).err;
  };
  EXPECT_NE(warnings("at = 2022").find("2022-01-01"), std::string::npos);
  EXPECT_NE(warnings("when = 't > 2022'").find("2022 - 2020"), std::string::npos);
  EXPECT_EQ(warnings("at = 2022-01-01"), "");
}

TEST(TimesOnJumps, GiveRowsTheValuesOfExactArithmetic) {
  const test::Study study(
      test::scalar("p", 0, 3, "parameters.p = { value = [1, 2], at = [0, 0.05], repeat = 0.1 }"),
      {"p", "floor(t / 0.1)", "ceil(t / 0.1)", "mod(t, 0.1) == 0", "mod(t, 0.1) <= 0"});
  for (int k = 0; k <= 30; ++k) {
    EXPECT_THAT(study.outputs_at(k / 10.0), testing::ElementsAre(1, k, k, 1, 1));
  }
  EXPECT_EQ(study.outputs_at(0.3 - 1e-9)[0], 2);
}

TEST(TimesOnJumps, GiveTheR0OfTheSeasonThatBegins) {
  test::Folder folder;
  folder.write("m.toml", seasons_by_date);
  for (const int year : {2021, 2024}) {
    const auto json = test::run_json(fmt::format("analyze m.toml --at {}-05-01", year), folder);
    EXPECT_NEAR(json["r0"], 3, 1e-9);
  }
}

}  // namespace
}  // namespace episteer
