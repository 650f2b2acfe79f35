// The threshold under pulses in each command, against the closed form for pulse vaccination of an
// SIR model (Shulgin, Stone and Agur 1998).

#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

const std::string pulsed_sir = R"toml(
  time_unit = "year"
  duration = 4
  infected = ["I"]
  compartments = { S = 0.5, I = 0.01, R = 0.49 }
  parameters = { beta = 12, gamma = 3.9, mu = 0.1, p = 0.1, T = 1 }
  flows.birth = "-> S : mu"
  flows.infection = "S -> I : beta * S * I"
  flows.recovery = "I -> R : gamma * I"
  flows.death = "S, I, R -> : mu * source"
  events.campaign = { at = 0.5, every = "T", move = "S -> R : p * S" }
)toml";

double exact_threshold(double p, double period = 1) {
  const double growth = std::expm1(0.1 * period);
  return 3 * (1 - p * growth / (0.1 * period * (p + growth)));
}

nlohmann::json run_pulsed(const std::string& command, const std::string& more = "") {
  const test::Folder folder;
  folder.write("m.toml", pulsed_sir + more);
  return test::run_json(command, folder);
}

TEST(ThresholdUnderPulses, HasItsOwnCriticalValuesAndElasticities) {
  const auto json = run_pulsed("analyze m.toml");
  const auto& seasonal = json["r0_seasonal"];
  EXPECT_NEAR(exact_threshold(seasonal["thresholds"]["p"]), 1, 1e-6);
  EXPECT_NEAR(exact_threshold(0.1, seasonal["thresholds"]["T"]), 1, 1e-6);
  EXPECT_EQ(seasonal["elasticities"]["beta"], 1);
  EXPECT_NEAR(seasonal["elasticities"]["p"],
              std::log(exact_threshold(0.100001) / exact_threshold(0.1)) / 1e-5, 2e-4);
  EXPECT_NEAR(json["thresholds"]["beta"], 4, 1e-9);

  const auto from_none = run_pulsed("analyze m.toml --set p=0 --threshold p")["r0_seasonal"];
  EXPECT_NEAR(exact_threshold(from_none["thresholds"]["p"]), 1, 1e-6);
}

TEST(ThresholdUnderPulses, IsAnOutput) {
  const auto sweep = run_pulsed("sweep m.toml --vary p=0:0.4:3 --output R0_seasonal");
  for (int k = 0; k < 3; ++k) EXPECT_NEAR(sweep["values"][k], exact_threshold(0.2 * k), 1e-6);
  EXPECT_EQ(sweep["points_below_one"], 2);
  EXPECT_THAT(run_pulsed("sweep m.toml --vary p=0:0.4:3")["notes"].dump(),
              HasSubstr("R0_seasonal"));
  const auto run = run_pulsed("simulate m.toml --output R0_seasonal/R0");
  EXPECT_NEAR(run["outputs"]["R0_seasonal/R0"][0], exact_threshold(0.1) / 3, 1e-6);
  const auto scenarios = run_pulsed("compare m.toml --scenarios", "scenarios.more = { p = 0.3 }");
  EXPECT_NEAR(scenarios["scenarios"][1]["r0_seasonal"], exact_threshold(0.3), 1e-6);
}

TEST(ThresholdUnderPulses, IsGivenByAFit) {
  const test::Folder folder;
  folder.write("m.toml", pulsed_sir + "fit = { data = 'd.csv', estimate = ['p'], series.S = 'S' }");
  const auto truth = test::run_json("simulate m.toml --set p=0.25", folder)["compartments"]["S"];
  std::string csv = "t,S\n";
  for (int k = 1; k <= 4; ++k)
    csv += fmt::format("{},{}\n", k, truth[k].get<double>() + (k % 2 == 0 ? 1e-3 : -1e-3));
  folder.write("d.csv", csv);
  const auto fit = test::run_json("fit m.toml", folder);
  const auto& p = fit["estimates"]["p"];
  EXPECT_NEAR(fit["r0_seasonal"]["r0"], exact_threshold(p["value"]), 1e-6);
  EXPECT_NEAR(fit["r0_seasonal"]["lower"], exact_threshold(p["upper"]), 1e-3);
}

TEST(StudyWithAConditionalEvent, LeavesOutControlAndSaysSo) {
  const test::Folder folder;
  folder.write("m.toml", R"toml(
    days = 10
    compartments.x = 1
    parameters.r = 0.5
    equations.x = "(r - u) * x"
    controls.u = { range = [0, 1], cost = "u^2" }
    objective.burden = "x"
    events.cull = { when = "x > 5", set.x = 1 }
    scenarios.slow = { r = 0.2 })toml");
  const auto json = test::run_json("study m.toml", folder);
  EXPECT_THAT(json["warnings"].dump(), HasSubstr("the event 'cull', which has a condition"));
  EXPECT_EQ(json["failures"].size(), 0);
  EXPECT_EQ(json["scenarios"].size(), 2);
}

}  // namespace
}  // namespace episteer
