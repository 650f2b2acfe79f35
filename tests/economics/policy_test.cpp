// A policy that begins late, fixed policies, named effects and discounting, against exact answers.

#include <cmath>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using nlohmann::json;
using ::testing::HasSubstr;

/// I = 1000 exp(-0.1 t) until the policy, and then falls at 0.1 + u.
constexpr const char* decay = R"toml(
time_unit = "year"
start = 2000-01-01
duration = 20
[compartments]
I = 1000
D = 0
[parameters]
g = 0.1
price = 50
[flows]
death = "I -> D : g * I"
cure = "I -> : u * I"
[controls]
u = { range = [0, 0.5], cost = "price * u + 1000 * u^2" }
[objective]
burden = "I"
[strategies]
steady = { u = 0.2 }
best = { u = "optimal" }
)toml";

json strategy(const json& compared, const std::string& name) {
  for (const json& each : compared["strategies"]) {
    if (each["name"] == name) return each;
  }
  throw std::out_of_range(name);
}

json run_on(const std::string& text, const std::string& command, const std::string& flags = "") {
  const test::Folder folder;
  folder.write("m.toml", text);
  return test::run_json(command + " m.toml " + flags, folder);
}

std::string error_of(const std::string& text, const std::string& command) {
  const test::Folder folder;
  folder.write("m.toml", text);
  const test::Outcome outcome = test::run(command + " m.toml", folder);
  EXPECT_EQ(outcome.status, 2) << command;
  return outcome.err;
}

/// ∫ exp(-rate t) over this span.
double area(double rate, double span) { return -std::expm1(-rate * span) / rate; }

TEST(Policy, CountsDiscountedEffectsFromItsStart) {
  const json compared = run_on(std::string(decay) + R"toml([compare]
effects = { deaths = "death", dead = "D", years = "I", worst = "peak(I)" }
discount = 0.03)toml",
                               "compare", "--from 2005-01-01");
  const json steady = strategy(compared, "steady");
  const double at_start = 1000 * std::exp(-0.5);
  const double years = at_start * (area(0.13, 15) - area(0.33, 15));
  EXPECT_EQ(compared["from"], 5);
  EXPECT_NEAR(steady["effects"]["years"], years, 1e-5 * years);
  EXPECT_NEAR(steady["effects"]["deaths"], 0.1 * years, 1e-6 * years);
  EXPECT_NEAR(steady["effects"]["dead"], 0.1 * years, 1e-6 * years);
  EXPECT_EQ(steady["effects"]["worst"], 0);
  EXPECT_EQ(steady["effect"], steady["effects"]["deaths"]);
  EXPECT_NEAR(steady["cost"], 50 * area(0.03, 15), 1e-3);
  EXPECT_NEAR(steady["objective"], 50 * 15 + at_start * area(0.3, 15), 1e-3);
  const json best = strategy(compared, "best");
  EXPECT_LT(best["objective"], steady["objective"]);
  EXPECT_NEAR(best["icers"]["years"], 0.1 * best["icer"].get<double>(), 1e-5);

  const json& paths = steady["paths"];
  EXPECT_EQ(paths["time"][0], 0);
  EXPECT_EQ(paths["controls"]["u"][0], 0);
  EXPECT_EQ(paths["controls"]["u"].back(), 0.2);
  EXPECT_NEAR(paths["compartments"]["I"].back(), at_start * std::exp(-4.5), 1e-4);
}

TEST(Policy, EachDrawRunsToItsOwnState) {
  const json compared =
      run_on(std::string(decay) + "[compare]\neffects = { years = \"I\", worst = \"peak(I)\" }",
             "compare", "--from 10 --samples 400 --vary g=0.05:0.25");
  const auto averted = [](double g) {
    return 1000 * std::exp(-10 * g) * (area(g, 10) - area(g + 0.2, 10));
  };
  const json steady = compared["acceptability"]["strategies"]["steady"];
  EXPECT_NEAR(steady["effect"][0], averted(0.245), 0.02 * averted(0.245));
  EXPECT_NEAR(steady["effect"][1], averted(0.055), 0.02 * averted(0.055));
  EXPECT_NEAR(steady["effects"]["worst"][1], 0, 1e-3);
}

TEST(Policy, KeepsSchedulesAndEventsOnTheirDates) {
  const auto model = [](const std::string& start, double infected, double rate) {
    return "start = " + start + R"toml(
duration = 2020-03-01
[compartments]
I = )toml" +
           json(infected).dump() +
           R"toml(
[parameters]
g = )toml" +
           json(rate).dump() +
           R"toml(
imports = { value = [0, 30], at = [2019-12-01, 2020-02-10] }
[flows]
arrive = "-> I : imports"
leave = "I -> : (g + u) * I"
[events]
slower = { at = 2020-01-11, set = { g = "g / 2" } }
ship = { at = 2020-01-21, every = 15, move = "-> I : 200" }
[controls]
u = { range = [0, 0.5], cost = "1e4 * u^2" }
[objective]
burden = "I + 3 * ship"
)toml";
  };
  const json late = run_on(model("2020-01-01", 1000, 0.1), "control", "--from 2020-01-21");
  const json by_hand = run_on(model("2020-01-21", 1000 * std::exp(-1.5), 0.05), "control");
  EXPECT_NEAR(late["objective"], by_hand["objective"], 1e-6 * by_hand["objective"].get<double>());
  EXPECT_EQ(late["time"][0], 20);
  EXPECT_EQ(late["time"].back(), 60);
  EXPECT_EQ(late["uncontrolled"]["time"][0], 0);

  const json compared = run_on(model("2020-01-01", 1000, 0.1), "compare", "--from 2020-01-21");
  const double saved = late["uncontrolled"]["burden"].get<double>() - late["burden"].get<double>();
  EXPECT_NEAR(strategy(compared, "u")["effect"], saved, 1e-5 * saved);
}

TEST(Policy, AFixedControlStandsBesideAnOptimalOne) {
  std::string two = std::string(decay) + "mixed = { u = 0.2, w = \"optimal\" }";
  two.insert(two.find("[objective]"),
             "w = { range = [0, 1], baseline = 1, cost = \"(w - u)^2\" }\n");
  const json mixed = strategy(run_on(two, "compare"), "mixed");
  EXPECT_NEAR(mixed["paths"]["controls"]["w"][10], 0.2, 1e-3);
  EXPECT_NEAR(mixed["cost"], 50 * 20, 1e-3);

  const json fixed = run_on(decay, "control", "--strategy steady");
  EXPECT_NEAR(fixed["objective"], 50 * 20 + 1000 * area(0.3, 20), 1e-3);
  EXPECT_NEAR(fixed["uncontrolled"]["objective"], 1000 * area(0.1, 20), 1e-3);
  const json ramp = run_on(std::string(decay) + "ramp = { u = \"t / 100\" }", "compare");
  EXPECT_NEAR(strategy(ramp, "ramp")["cost"], 100 + 800.0 / 3, 1e-4);
}

TEST(Policy, AnAllocationCountsFromItsStart) {
  // Each group is infected at 1% a day, so 1000 exp(-0.3) of each are still susceptible on day 30.
  const json compared = run_on(R"toml(
groups = ["young", "old"]
infected = ["I"]
days = 60
[compartments]
S = 1000
I = 0
D = 0
[parameters]
fatal = [0.01, 0.2]
[flows]
infection = "S -> I : 0.01 * S"
toll = "-> D : fatal * infection"
vaccination = "S -> : v * S"
[controls]
v = { range = [0, 1], per_group = true }
[allocation]
supply = 5
deaths = "total(D)"
cases = "total(infection)"
peak = "total(S)"
[compare]
effects = { deaths = "total(D)", cases = "total(infection)" })toml",
                               "compare", "--from 30");
  const json& plans = compared["allocation"]["plans"];
  const double cases = 1000 * (std::exp(-0.3) - std::exp(-0.6));
  EXPECT_NEAR(plans[0]["deaths"], 0.21 * cases, 1e-4);
  EXPECT_NEAR(plans[0]["peak"], 2000 * std::exp(-0.3), 1e-3);
  EXPECT_NEAR(plans[1]["doses"], 5 * 30, 1e-3);
  const double averted = 5 * (30 - area(0.01, 30));
  const json oldest = strategy(compared, "oldest_first");
  EXPECT_NEAR(oldest["effects"]["cases"], averted, 1e-3);
  EXPECT_NEAR(oldest["effects"]["deaths"], 0.2 * averted, 1e-3);
}

TEST(Policy, AControlThatIsNeverUsedMakesNoNewPlan) {
  const json compared = run_on(R"toml(
infected = ["I"]
days = 60
[compartments]
S = 9990
I = 10
[flows]
infection = "S -> I : 0.4 * S * I / 10000"
recovery = "I -> : (0.1 + u) * I"
vaccination = "S -> : v * S"
[controls]
u = { range = [0, 0.5], cost = "1e4 * u^2" }
v = { range = [0, 0.02], cost = "500 * vaccination + 1e5 * v^2" }
[objective]
burden = "I")toml",
                               "compare");
  EXPECT_EQ(strategy(compared, "u+v")["same_as"], "u");
  EXPECT_EQ(strategy(compared, "v")["same_as"], "none");
  EXPECT_TRUE(strategy(compared, "u+v")["icer"].is_null());
  EXPECT_EQ(compared["feasible_frontier"].size(), 2);
}

TEST(Policy, TheValueOfInformationIsTheMeanRegret) {
  // Only the cost is uncertain: it is 800 + 4 price, and so uniform from 800 to 1200.
  std::string text = std::string(decay) + "[compare]\naverted = \"I\"\n";
  text.erase(text.find("best ="), std::string("best = { u = \"optimal\" }").size());
  const double worth = 1100 / (1000 * (area(0.1, 20) - area(0.3, 20)));
  const json sampled = run_on(text, "compare",
                              "--samples 1000 --vary price=0:100 --willingness-to-pay " +
                                  json(worth).dump())["acceptability"];
  const json& choice = sampled["choices"][0];
  EXPECT_EQ(choice["recommended"], "steady");
  EXPECT_NEAR(choice["probability"], 0.75, 0.002);
  EXPECT_NEAR(choice["evpi"], 0.25 * 50, 0.05);
  EXPECT_EQ(sampled["evpi"].size(), sampled["willingness_to_pay"].size());
}

TEST(Policy, JAndTheIcerAreOutputs) {
  const std::string text = std::string(decay) + "[compare]\naverted = \"I\"\n[control]\nfrom = 5";
  const json swept = run_on(text, "sweep", "--vary price=0,500 --output 'objective(best)'");
  EXPECT_NEAR(swept["values"][1], run_on(text, "control", "--set price=500")["objective"], 1e-3);

  const double averted = 1000 * std::exp(-0.5) * (area(0.1, 15) - area(0.3, 15));
  const json ranked =
      run_on(text, "sensitivity", "--vary price=0:100 --samples 10 --output 'icer(steady, none)'");
  EXPECT_NEAR(ranked["tornado"]["base"], 750 / averted, 1e-6);
  EXPECT_NEAR(ranked["tornado"]["parameters"]["price"]["at_low"], 600 / averted, 1e-6);
  EXPECT_NEAR(ranked["tornado"]["parameters"]["price"]["at_high"], 900 / averted, 1e-6);
  EXPECT_GT(ranked["indices"]["price"]["prcc"], 0.99);
}

TEST(Policy, RefusesWhatItCannotDo) {
  const std::string text = decay;
  EXPECT_THAT(error_of(text, "control --from 20"), HasSubstr("the policy would begin"));
  EXPECT_THAT(error_of(text, "compare --from data_end"), HasSubstr("needs a [fit]"));
  EXPECT_THAT(error_of("order = 0.9" + text, "control --from 5"), HasSubstr("fractional order"));
  EXPECT_THAT(error_of(text + "high = { u = 0.6 }", "check"), HasSubstr("outside its range"));
  EXPECT_THAT(error_of(text + "rule = { u = \"I / 1e4\" }", "check"), HasSubstr("only t and"));
  EXPECT_THAT(error_of(text + "[compare]\ndiscount = 3", "check"), HasSubstr("discount = 0.03"));
  EXPECT_THAT(error_of(text, "sweep --vary g=1,2 --output 'icer(bset)'"), HasSubstr("'best'"));
  EXPECT_THAT(error_of(text, "sweep --vary g=1,2 --output I --from 3"), HasSubstr("bears only"));
  EXPECT_THAT(error_of(text, "compare --vary fitted"), HasSubstr("no fit to draw from"));
}

}  // namespace
}  // namespace episteer
