#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using nlohmann::json;
using test::run_json;
using testing::HasSubstr;

TEST(Savicr, SimulatesByEitherMethod) {
  EXPECT_NEAR(run_json("simulate savicr")["outputs"]["ill"][60], 4177.687, 1e-3);
  EXPECT_NEAR(run_json("simulate savicr --method adams")["outputs"]["ill"][60], 4177.687, 0.1);
}

TEST(Savicr, HasItsReproductionNumbersAndElasticities) {
  json result = run_json("analyze savicr");
  EXPECT_NEAR(result["r0"], 0.225417, 1e-6);
  EXPECT_NEAR(result["elasticities"]["alpha"], -0.273447, 1e-6);
  EXPECT_NEAR(result["elasticities"]["sigma"], 0.291346, 1e-6);
  EXPECT_NEAR(run_json("analyze savicr --set epsilon=1")["r0"], 0.181285, 1e-6);
}

TEST(Savicr, HasAStableEndemicStateAtHighTransmission) {
  json result = run_json("analyze savicr --set beta=6");
  EXPECT_NEAR(result["r0"], 1.515166, 1e-6);
  ASSERT_EQ(result["endemic"].size(), 1);
  EXPECT_EQ(result["endemic"][0]["stable"], true);
  EXPECT_NEAR(result["endemic"][0]["state"]["S"], 0.144541, 1e-6);
  EXPECT_NEAR(result["endemic"][0]["state"]["I"], 0.000438027, 1e-9);
}

TEST(Savicr, FitsWestBengalBetterWithMemory) {
  json result = run_json("fit savicr");
  EXPECT_NEAR(result["estimates"]["epsilon"]["value"], 0.843, 5e-4);
  EXPECT_NEAR(std::sqrt(result["loss"].get<double>() / result["time"].size()), 289.6, 0.05);
  const test::Outcome text = test::run("fit savicr");
  EXPECT_THAT(text.out, HasSubstr("530.4"));
  EXPECT_THAT(text.err, HasSubstr("beta is at its lower bound"));
}

// With u = 1 the infected obey linear equations. These values of J are from their Laplace
// transform.
TEST(Savicr, IsBestControlledByFullDistancing) {
  for (const auto& [days, objective] :
       {std::pair("60", 23406786.9), std::pair("250", 41665553.1)}) {
    json result = run_json(std::string("control savicr --set days=") + days);
    EXPECT_EQ(result["converged"], true);
    EXPECT_NEAR(result["objective"], objective, 1e-7 * objective);
    EXPECT_NEAR(result["controls"]["u"][0], 1, 1e-9);
    EXPECT_NEAR(result["controls"]["v"][0], 0, 1e-9);
  }
}

TEST(Savicr, ComparesItsStrategies) {
  json strategies = run_json("compare savicr")["strategies"];
  ASSERT_EQ(strategies.size(), 4);
  EXPECT_EQ(strategies[1]["name"], "u");
  EXPECT_EQ(strategies[1]["status"], "frontier");
  // From a predictor-corrector written apart from this project's, on ever finer steps.
  EXPECT_NEAR(run_json("control savicr --strategy none")["objective"], 3.806856e7, 10);
}

TEST(Savicr, StudiesItsBuiltInData) {
  const test::Folder folder;
  ASSERT_EQ(test::run("study savicr -o study", folder).status, 0);
  json results = json::parse(folder.read("study/results.json"));
  EXPECT_NEAR(results["fit"]["estimates"]["epsilon"]["value"], 0.843, 5e-4);
  EXPECT_EQ(results["control"]["converged"], true);
}

TEST(Savicr, DerivesARightSidedAdjoint) {
  EXPECT_THAT(test::run("control savicr --derive").out, HasSubstr("right-sided"));
}

TEST(Savicr, SweepsTheOrderUpToOne) {
  json values = run_json("sweep savicr --vary epsilon=0.7:1:2 --output 'final(ill)'")["values"];
  const double ordinary = run_json("simulate savicr --set epsilon=1")["outputs"]["ill"][60];
  EXPECT_NEAR(values[0], 4177.687, 1e-2);
  EXPECT_NEAR(values[1], ordinary, 1e-2);
}

TEST(Savicr, RanksTheOrderAmongTheParameters) {
  json result = run_json("sensitivity savicr --method prcc --output 'final(ill)' --samples 200");
  EXPECT_LT(result["indices"]["epsilon"]["prcc"], -0.3);
  EXPECT_GT(result["indices"]["beta"]["prcc"], 0.5);
}

}  // namespace
}  // namespace episteer
