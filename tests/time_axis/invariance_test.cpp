// A model that is rewritten in another unit gives the same results.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "base/time_axis.hpp"
#include "support/json.hpp"

namespace episteer {
namespace {

/// RATE(x) is a rate or a cost of x a day.
const std::string epidemic = R"toml(infected = ["E", "I"]
[compartments]
S = "N - I"
E = 0
I = 50
R = 0
[parameters]
N = 1e5
beta = { value = RATE(0.5) }
sigma = RATE(0.3)
gamma = RATE(0.2)
mu = RATE(0.001)
[flows]
births = "-> S : mu * N"
infection = "S -> E : (1 - u) * beta * S * I / N"
onset = "E -> I : sigma * E"
recovery = "I -> R : gamma * I"
vaccination = "S -> R : v * S"
deaths = "S, E, I, R -> : mu * source"
[controls]
u = { range = [0, 0.6], cost = "RATE(2e4) * u^2" }
v = { range = [0, RATE(0.02)], cost = "RATE(1e7) * (v / RATE(1))^2" }
[objective]
burden = "RATE(1) * I"
[fit]
estimate = ["beta", "I"]
series.cases = "new(onset)"
)toml";

const std::string campaign = R"toml(infected = ["I"]
groups = ["young", "old"]
[compartments]
S = [7e4, 3e4]
I = 10
R = 0
[parameters]
beta = [RATE(0.4), RATE(0.2)]
[flows]
infection = "S -> I : beta * S * total(I) / 1e5"
recovery = "I -> R : RATE(0.2) * I"
vaccination = "S -> R : v * S"
[controls]
v = { range = [0, RATE(0.2)], per_group = true }
[objective]
burden = "RATE(1) * total(I)"
[allocation]
control = "v"
supply = RATE(1000)
coverage = 0.5
)toml";

std::string in_unit(std::string text, TimeUnit unit) {
  const double days = convert_span(1, unit, TimeUnit::day);
  for (std::size_t at = 0; (at = text.find("RATE(")) != std::string::npos;) {
    const std::size_t length = text.find(')', at) + 1 - at;
    text.replace(at, length, fmt::format("{}", days * std::stod(text.substr(at + 5))));
  }
  return fmt::format("time_unit = '{}'\nduration = {}\n{}", name_of(unit), 140 / days, text);
}

class OtherUnit : public testing::TestWithParam<TimeUnit> {
 protected:
  /// What the command gives for the model in days, and in the other unit.
  std::pair<nlohmann::json, nlohmann::json> both(const std::string& command,
                                                 const std::string& model = epidemic) {
    write("days", model, TimeUnit::day);
    write("other", model, GetParam());
    return {test::run_json(command + " days.toml", folder_),
            test::run_json(command + " other.toml", folder_)};
  }

  void write(const std::string& name, const std::string& model, TimeUnit unit) {
    std::string csv = "t,cases\n";
    int week = 0;
    for (const int cases : {130, 290, 800, 1900, 4900, 11000, 19000, 23000, 17000, 9000}) {
      csv += fmt::format("{},{}\n", convert_span(++week, TimeUnit::week, unit), cases);
    }
    folder_.write(name + ".csv", csv);
    folder_.write(name + ".toml",
                  in_unit(model, unit) + (model == epidemic ? "data = '" + name + ".csv'" : ""));
  }

  test::Folder folder_;
};

void expect_same(double in_days, double other, double tolerance) {
  EXPECT_NEAR(other, in_days, tolerance * std::abs(in_days));
}

TEST_P(OtherUnit, GivesTheSameAnalysis) {
  const auto [days, other] = both("analyze");
  expect_same(days["r0"], other["r0"], 1e-12);
  ASSERT_EQ(other["endemic"].size(), 1);
  expect_same(days["endemic"][0]["state"]["I"], other["endemic"][0]["state"]["I"], 1e-8);
}

TEST_P(OtherUnit, GivesTheSameFit) {
  const auto [days, other] = both("fit");
  for (const char* key : {"loss", "r0", "aic"}) expect_same(days[key], other[key], 1e-5);
  expect_same(days["r0_interval"]["upper"], other["r0_interval"]["upper"], 1e-5);
  expect_same(days["estimates"]["I"]["value"], other["estimates"]["I"]["value"], 1e-4);
}

TEST_P(OtherUnit, GivesTheSameOptimalCost) {
  const auto [days, other] = both("control");
  expect_same(days["objective"], other["objective"], 1e-5);
}

TEST_P(OtherUnit, RanksStrategiesAlike) {
  const auto [days, other] = both("compare");
  ASSERT_EQ(days["strategies"].size(), other["strategies"].size());
  for (std::size_t k = 0; k < days["strategies"].size(); ++k) {
    const auto& [one, two] = std::tie(days["strategies"][k], other["strategies"][k]);
    EXPECT_EQ(one["name"], two["name"]);
    EXPECT_EQ(one["status"], two["status"]);
    expect_same(one["cost"], two["cost"], 1e-3);
  }
}

TEST_P(OtherUnit, RanksParametersAlike) {
  const auto [days, other] = both("sensitivity --samples 200 --output 'peak(I)'");
  for (const auto& index : days["indices"].items()) {
    EXPECT_NEAR(other["indices"][index.key()]["prcc"], index.value()["prcc"], 1e-3) << index.key();
  }
}

TEST_P(OtherUnit, AllocatesDosesAlike) {
  const auto [days, other] = both("compare", campaign);
  ASSERT_EQ(days["allocation"]["plans"].size(), other["allocation"]["plans"].size());
  for (std::size_t k = 0; k < days["allocation"]["plans"].size(); ++k) {
    expect_same(days["allocation"]["plans"][k]["objective"],
                other["allocation"]["plans"][k]["objective"], 1e-3);
  }
}

INSTANTIATE_TEST_SUITE_P(Units, OtherUnit, testing::Values(TimeUnit::hour, TimeUnit::year),
                         [](const auto& unit) { return name_of(unit.param); });

}  // namespace
}  // namespace episteer
