// What the later steps take from a fit.

#include <cmath>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using nlohmann::json;
using ::testing::HasSubstr;
using ::testing::Not;

/// The rows lie near t = 25, so they pin the state there, and I(0) and g only together.
class Fitted : public ::testing::Test {
 protected:
  static constexpr const char* model = R"toml(
start = 2020-01-01
days = 60
[compartments]
I = { value = 900, range = [1, 1e5], unit = "people" }
[parameters]
g = { value = 0.04, range = [0.001, 1], unit = "1/day", source = "a guess" }
price = { value = 1e4, source = "Smith 2019" }
[flows]
leave = "I -> : (g + u) * I"
[controls]
u = { range = [0, 0.5], cost = "price * u^2" }
[objective]
burden = "I"
[scenarios]
fast = { g = 0.5 }
[fit]
data = "rows.csv"
estimate = ["g", "I"]
series = { ill = "I" }
)toml";

  Fitted() {
    std::string rows = "day,ill\n";
    for (int day = 20; day <= 30; ++day) {
      const double ill = 1000 * std::exp(-0.05 * day) + (day % 2 == 0 ? 5 : -5);
      rows += std::to_string(day) + "," + json(ill).dump() + "\n";
    }
    folder.write("rows.csv", rows);
    folder.write("m.toml", model);
    folder.write("fit.json", test::run("fit m.toml --json", folder).out);
  }

  json with_fit(const std::string& command) const {
    return test::run_json(command + " m.toml --fitted fit.json", folder);
  }
  std::string messages(const std::string& command) const {
    return test::run(command + " m.toml --fitted fit.json", folder).err;
  }

  test::Folder folder;
};

TEST_F(Fitted, DrawsKeepTheirCorrelations) {
  const json bands = with_fit("simulate --vary fitted");
  const auto width = [&](std::size_t day) {
    const json& band = bands["bands"]["I"];
    return band["upper"][day].get<double>() / band["lower"][day].get<double>() - 1;
  };
  EXPECT_EQ(bands["samples"], 1000);
  EXPECT_EQ(bands["ranges"]["g"]["distribution"], "hessian");
  EXPECT_LT(width(25), 0.035);
  EXPECT_GT(width(0), 0.15);
}

TEST_F(Fitted, PartialCorrelationsAllowForThem) {
  // g and I(0) rise together in the draws, but a higher g lowers I.
  const json ranked = with_fit("sensitivity --vary fitted --vary price --output 'final(I)'");
  EXPECT_LT(ranked["indices"]["g"]["prcc"], -0.8);
  EXPECT_GT(ranked["indices"]["I"]["prcc"], 0.3);
  EXPECT_LT(std::abs(ranked["indices"]["price"]["prcc"].get<double>()), 0.15);
  EXPECT_THAT(messages("sensitivity --vary fitted --method sobol"), HasSubstr("correlated"));
}

TEST_F(Fitted, AGivenValueIsNotDrawn) {
  const json bands = with_fit("simulate --vary fitted --set g=0.2");
  EXPECT_FALSE(bands["ranges"].contains("g"));
  EXPECT_TRUE(bands["ranges"].contains("I"));
  EXPECT_THAT(with_fit("compare --samples 10")["acceptability"]["notes"].dump(),
              HasSubstr("--vary fitted"));
}

TEST_F(Fitted, AScenarioChangesAFittedValueUnlessTheFitWasMadeUnderIt) {
  EXPECT_EQ(with_fit("check --scenario fast")["parameters"]["g"], 0.5);
  EXPECT_EQ(with_fit("check --scenario fast --set g=0.3")["parameters"]["g"], 0.3);
  const json scenarios = with_fit("compare --scenarios")["scenarios"];
  EXPECT_LT(scenarios[1]["objective_without_controls"],
            0.2 * scenarios[0]["objective_without_controls"].get<double>());

  folder.write("fit.json", test::run("fit m.toml --scenario fast --json", folder).out);
  EXPECT_NEAR(with_fit("check --scenario fast")["parameters"]["g"], 0.05, 0.002);
}

TEST_F(Fitted, ThePolicyMayBeginWhereTheDataEnd) {
  EXPECT_EQ(with_fit("control --from data_end")["from"], 30);
  EXPECT_EQ(test::run_json("control m.toml --from data_end", folder)["from"], 30);
  EXPECT_THAT(messages("check --set start=2020-01-31"), HasSubstr("--from 2020-01-31"));
  EXPECT_THAT(messages("check"), Not(HasSubstr("--from")));
}

TEST_F(Fitted, AStudyObeysTheTables) {
  folder.write("m.toml", std::string(model) + R"toml(
[control]
from = "data_end"
[compare]
vary = "fitted"
samples = 50
willingness_to_pay = 1
[simulate]
vary = { fitted = true }
samples = 20
days = 40
step = 10
[sweeps.price]
vary = { price = [1e4, 1e5] }
output = "objective(u)"
)toml");
  const json study = test::run_json("study m.toml -o out", folder);
  EXPECT_EQ(study["compare"]["from"], 30);
  EXPECT_EQ(study["control"]["time"][0], 30);
  EXPECT_EQ(study["compare"]["acceptability"]["samples"], 50);
  EXPECT_EQ(study["bands"]["time"], json({0, 10, 20, 30, 40}));
  EXPECT_NEAR(study["sweeps"]["price"]["values"][0], study["control"]["objective"], 1e-3);
  EXPECT_THAT(study["findings"].dump(), HasSubstr("50 draws from the fit's Hessian"));
  EXPECT_THAT(folder.read("out/figures/strategy_u.svg"), HasSubstr("Before the policy"));
  const std::string parameters = folder.read("out/tables/parameters.csv");
  EXPECT_THAT(parameters, HasSubstr("Parameter,Value,Meaning,Unit,Source,95% interval"));
  EXPECT_THAT(parameters, HasSubstr("1/day,fitted,0.04"));
  EXPECT_THAT(parameters, HasSubstr("Smith 2019"));
}

}  // namespace
}  // namespace episteer
