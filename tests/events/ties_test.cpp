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
