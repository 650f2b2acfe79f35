#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "base/files.hpp"
#include "base/text.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

using nlohmann::json;
using test::run_json;
using testing::HasSubstr;

std::string sir(const std::string& groups, const std::string& values, const std::string& contact) {
  return fmt::format(R"toml(infected = ["I"]
days = 120
order = "order"
{}
compartments = {{ S = "0.999 * N", I = "0.001 * N", R = 0 }}
parameters = {{ beta = 0.03, gamma = 0.1, order = 1, {} }}
flows.infection = "S -> I : (1 - u) * beta * S * {}"
flows.recovery = "I -> R : gamma * I"
controls.u = {{ range = [0, 0.5], cost = "5000 * u^2" }}
objective.burden = "total(I)"
)toml",
                     groups, values, contact);
}

/// Doses go out at `flow`; the old die most, and the young spread most.
std::string campaign(const std::string& flow, const std::string& range) {
  return fmt::format(R"toml(groups = ["young", "adult", "old"]
infected = ["I"]
days = 100
compartments = {{ S = "N - 5", I = 5, R = 0 }}
parameters = {{ N = [3000, 2000, 1000], C = [[9, 2, 1], [3, 6, 1], [3, 2, 2]], fatal = [0.001, 0.01, 0.1] }}
flows.infection = "S -> I : 0.03 * S * mix(C, I / N)"
flows.recovery = "I -> R : I / 5"
flows.vaccination = "S -> R : {}"
controls.v = {{ range = {}, per_group = true }}
allocation = {{ supply = 50, coverage = 0.6, deaths = "total(fatal * recovery)" }}
)toml",
                     flow, range);
}

const json& plan_named(const json& plans, const std::string& name) {
  return *std::find_if(plans.begin(), plans.end(),
                       [&](const json& plan) { return plan["name"] == name; });
}

TEST(Groups, IdenticalGroupsWithProportionateMixingEqualTheUngroupedModel) {
  const test::Folder folder;
  folder.write("one.toml", sir("", "N = 10000", "10 * I / N"));
  folder.write("two.toml", sir("groups = ['a', 'b']", "N = [7000, 3000], C = [[7, 3], [7, 3]]",
                               "mix(C, I / N)"));
  const auto both = [&](const std::string& command, const std::string& options) {
    return std::pair(run_json(command + " one.toml " + options, folder),
                     run_json(command + " two.toml " + options, folder));
  };
  for (const std::string order : {"1", "0.8"}) {
    const auto [one, two] = both("simulate", "--output 'total(I)' --set order=" + order);
    for (int t = 0; t <= 120; ++t)
      EXPECT_NEAR(one["outputs"]["total(I)"][t], two["outputs"]["total(I)"][t], 3e-3);
  }
  EXPECT_NEAR(both("analyze", "").second["r0"], 3, 1e-12);
  const auto [one, two] = both("control", "");
  EXPECT_NEAR(one["objective"].get<double>() / two["objective"].get<double>(), 1, 1e-4);
}

TEST(Groups, NoneIsSingledOutFromATie) {
  const test::Folder folder;
  folder.write("two.toml",
               sir("groups = ['a', 'b']", "N = 5000, C = [[7, 3], [3, 7]]", "mix(C, I / N)"));
  EXPECT_THAT(test::run("analyze two.toml", folder).out, HasSubstr("2 groups tie"));
}

TEST(Groups, IndiasMatrixGivesItsKnownR0) {
  const auto matrix = test::data_file("prem2017_india_all_locations.csv");
  if (!matrix) GTEST_SKIP() << "the contact matrix is not in EPISTEER_DATA";
  std::string groups;
  for (int i = 0; i < 16; ++i) groups += fmt::format("'g{}',", i);
  const test::Folder folder;
  folder.write("m.toml", sir("groups = [" + groups + "]", "N = 1000, C = '" + *matrix + "'",
                             "mix(C, I / N)"));
  EXPECT_NEAR(run_json("analyze m.toml", folder)["r0"].get<double>() / 0.3, 19.40603, 5e-6);
}

TEST(Groups, TheBuiltInMatrixFollowsItsStatedFormula) {
  const json formula = run_json(
      "simulate seihr_age --days 1 --output 'mix(C, age == 22.5)' --output "
      "'N[20-24] / population * exp(-((age - 20)/50)^2 - (2.5/50)^2) * (12 + 45 * exp(-abs(age - "
      "22.5)/6))'");
  std::vector<double> columns[2];
  for (const auto& output : formula["outputs"].items()) {
    if (output.key().starts_with("mix")) columns[0].push_back(output.value()[0]);
    if (output.key().starts_with("N[")) columns[1].push_back(output.value()[0]);
  }
  ASSERT_EQ(columns[0].size(), 16);
  EXPECT_THAT(columns[0], testing::Pointwise(testing::DoubleNear(5e-5), columns[1]));
}

TEST(Allocation, EveryPlanKeepsToTheSupplyAndTheCapsAndTheOptimumBeatsEveryRule) {
  const test::Folder folder;
  for (const std::string& model : {campaign("v * S", "[0, 1]"), campaign("v", "[0, 50]")}) {
    folder.write("m.toml", model);
    const json plans = run_json("compare m.toml", folder)["allocation"]["plans"];
    ASSERT_EQ(plans.size(), 5);
    for (const json& plan : plans) {
      const json& doses = plan["daily_doses"];
      for (int day = 0; day <= 100; ++day) {
        const double young = doses["young"][day];
        EXPECT_GE(young, 0);
        EXPECT_LE(young + doses["adult"][day].get<double>() + doses["old"][day].get<double>(),
                  50.1);
      }
      EXPECT_LE(plan["doses"], 3600 * (1 + 1e-4));
      EXPECT_LE(plan_named(plans, "optimal")["deaths"], plan["deaths"]);
    }
    // The 600 doses of the old take 12 days, and then the supply moves on.
    const json& oldest = plan_named(plans, "oldest_first")["daily_doses"];
    EXPECT_NEAR(oldest["old"][10], 50, 1e-6);
    EXPECT_NEAR(oldest["adult"][25], 50, 1e-3);
    EXPECT_NEAR(plan_named(plans, "pro_rata")["daily_doses"]["young"][10], 25, 1e-6);
  }
}

// The two are found by different optimisers, the fractional one with shares for its controls.
TEST(Allocation, NearOrderOneTheFractionalOptimumIsTheOrdinaryOne) {
  const test::Folder folder;
  const auto least_deaths = [&](const std::string& model) -> double {
    folder.write("m.toml", model);
    return plan_named(run_json("compare m.toml", folder)["allocation"]["plans"],
                      "optimal")["deaths"];
  };
  const std::string model = campaign("v", "[0, 30]");
  EXPECT_NEAR(least_deaths("order = 0.9999\n" + model) / least_deaths(model), 1, 2e-2);
}

TEST(Allocation, AFractionalOptimumKeepsToTheSupplyAndTheCapsAndBeatsEveryRule) {
  const test::Folder folder;
  folder.write("m.toml", "order = 0.9\n" + campaign("v * S", "[0, 1]"));
  const json results = run_json("study m.toml -o out", folder);
  const json& plans = results["compare"]["allocation"]["plans"];
  const json& optimal = plan_named(plans, "optimal");
  for (const char* rule : {"oldest_first", "young_adults_first", "pro_rata"})
    EXPECT_LT(optimal["deaths"], plan_named(plans, rule)["deaths"]);
  for (int day = 0; day <= 100; ++day) {
    double given = 0;
    for (const json& group : optimal["daily_doses"]) given += group[day].get<double>();
    EXPECT_LE(given, 50 + 1e-9);
  }
  EXPECT_THAT(
      results["control"]["paths"]["compartments"]["doses given[old]"].get<std::vector<double>>(),
      testing::Each(testing::Le(600)));
}

TEST(Allocation, SamplesNearTheFilesValuesGiveEachPlanItsOwnEffect) {
  const test::Folder folder;
  folder.write("m.toml", campaign("v * S", "[0, 1]"));
  const json result = run_json("compare m.toml --samples 4 --spread 1e-6", folder);
  for (const json& plan : result["strategies"]) {
    const double effect = plan["effect"];
    EXPECT_NEAR(result["acceptability"]["strategies"][plan["name"].get<std::string>()]["effect"][0],
                effect, 2e-3 * effect);
  }
}

TEST(Allocation, ASlipInItsTableIsNamed) {
  const test::Folder folder;
  folder.write("m.toml", campaign("v^2 * S", "[0, 1]"));
  EXPECT_THAT(test::run("check m.toml", folder).err, HasSubstr("in proportion"));
}

TEST(Allocation, TheTableOfThePapersClaimsIsTrue) {
  const auto matrix = test::data_file("prem2017_india_all_locations.csv");
  if (!matrix) GTEST_SKIP() << "the contact matrix is not in EPISTEER_DATA";
  const std::string page = read_file(test::project_file("docs/papers/seihr.md"), 1 << 20);
  const json scenarios =
      run_json("compare seihr_age --scenarios --set 'C=" + *matrix + "'")["scenarios"];
  ASSERT_EQ(scenarios.size(), 10);
  for (const json& scenario : scenarios) {
    std::vector<double> deaths;
    std::vector<double> cases;
    for (const char* rule : {"over_60s_first", "young_adults_first", "pro_rata"}) {
      deaths.push_back(plan_named(scenario["plans"], rule)["deaths"].get<double>() / 1e3);
      cases.push_back(plan_named(scenario["plans"], rule)["cases"].get<double>() / 1e6);
    }
    const auto [fewest, most] = std::ranges::minmax(deaths);
    EXPECT_THAT(page,
                HasSubstr(fmt::format(
                    "| {} | {:.0f}, {:.0f}, {:.0f} | {:.0f}, {:.0f}, {:.0f} | {} | {} | {:.0f} |",
                    scenario["name"].get<std::string>(), deaths[0], deaths[1], deaths[2], cases[0],
                    cases[1], cases[2], deaths[0] == fewest ? "yes" : "no",
                    cases[0] > std::ranges::min(cases) ? "yes" : "no", most - fewest)));
  }
}

}  // namespace
}  // namespace episteer
