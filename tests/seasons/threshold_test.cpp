#include <gmock/gmock.h>

#include "support/json.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

nlohmann::json analysis_of(const std::string& text, const std::string& options = "") {
  const test::Folder folder;
  folder.write("m.toml", text);
  return test::run_json("analyze m.toml " + options, folder);
}

/// Without a latent stage, the threshold is the mean of β S / N over γ + μ, which is 0.1.
std::string sir_with(const std::string& beta, const std::string& flows = "") {
  return R"toml(
    infected = ["I"]
    days = 1460
    compartments = { S = "N - I", I = 10, R = 0 }
    parameters = { N = 1e6, mu = 1e-4, gamma = "0.1 - mu", beta = )toml" +
         beta + R"toml( }
    [flows]
    infection = "S -> I : beta * S * I / N"
    recovery = "I -> R : gamma * I"
    births = "-> S : mu * N"
    deaths = "S, I, R -> : mu * source"
  )toml" +
         flows;
}

// Nakata and Kuniya (2010), in years, which the file does not say.
const std::string yearly_seirs = R"toml(
  infected = ["E", "I"]
  days = 50
  compartments = { S = 0.9, E = 0.05, I = 0.05, R = 0 }
  parameters = { b = 0.6, beta = "6.2 * (1 + b * cos(2 * pi * t))" }
  [equations]
  S = "2 - beta*S*I - 2*S + 0.1*R"
  E = "beta*S*I - 3*E"
  I = "E - 2.02*I"
  R = "0.02*I - 2.1*R"
)toml";

TEST(Forcing, WithPeriodOneIsSeenAndLeavesNoEquilibrium) {
  const auto json = analysis_of(yearly_seirs, "--bifurcation b");
  EXPECT_NEAR(json["r0_seasonal"]["r0"], 1.00556, 1e-5);
  EXPECT_NEAR(json["forcing"]["period"], 1, 1e-14);
  EXPECT_TRUE(json["endemic"].empty());
  EXPECT_TRUE(json["bifurcation"].is_null());
  EXPECT_EQ(json["disease_free"]["stable"], false);
  EXPECT_TRUE(json["disease_free"]["eigenvalues"].empty());
  EXPECT_THAT(json["warnings"].dump(), HasSubstr("no bifurcation diagram"));
  const std::vector<double> values = json["r0_over_time"]["values"];
  EXPECT_NEAR(std::ranges::min(values), 6.2 * 0.4 / 6.06, 1e-9);
}

TEST(Forcing, WithNoAmplitudeIsNone) {
  const auto json = analysis_of(yearly_seirs, "--set b=0");
  EXPECT_FALSE(json.contains("forcing"));
  EXPECT_EQ(json["endemic"].size(), 1);
}

TEST(Forcing, HasItsPeriodReadFromTheExpression) {
  struct Case {
    std::string beta;
    double period;
    double r0;
  };
  const Case cases[] = {
      {"'if(t - 365 * floor(t / 365) < 180, 0.16, 0.08)'", 365, (1.6 * 180 + 0.8 * 185) / 365},
      {"'if(mod(floor(t), 7) < 5, 0.3, 0.02)'", 7, 2.2},
      {"'0.4 * sin(pi * t / 365)^2'", 365, 2},
      {"'(1 + cos(2 * pi * t / 365) / 2) * mod(t, 7) / 35'", 2555, 1},
      {"'0.1 + 365 * (mod(t, 365) < 0.01)'", 365, 1.1},
      {"'0.1 + 0.2 * step(t - 400) * (mod(t, 10) < 5)'", 10, 2},
      {"{ value = [0.3, 0.1], at = [30, 103], repeat = 365 }", 365, 1.4},
      {"{ value = [0.3, 0.1], at = [30, 103], repeat = 365, shape = 'linear' }", 365, 2}};
  for (const auto& [beta, period, r0] : cases) {
    const auto json = analysis_of(sir_with(beta));
    ASSERT_TRUE(json.contains("r0_seasonal")) << beta << json["warnings"];
    EXPECT_NEAR(json["r0_seasonal"]["period"], period, 1e-9) << beta;
    EXPECT_NEAR(json["r0_seasonal"]["r0"], r0, 2e-5) << beta;
  }
}

TEST(Forcing, WithoutAPeriodGivesNoThresholdAndNoEquilibrium) {
  const auto json = analysis_of(sir_with("'0.3 * 0.9^floor(t / 365)'"));
  EXPECT_TRUE(json["forcing"]["period"].is_null());
  EXPECT_FALSE(json.contains("r0_seasonal"));
  EXPECT_TRUE(json["endemic"].empty());
  EXPECT_TRUE(json["disease_free"]["stable"].is_null());
}

TEST(Forcing, BetweenWholeTimesIsSeen) {
  EXPECT_TRUE(analysis_of(sir_with("'if(abs(t - 3.5) < 0.2, 0.1, 0.3)'")).contains("r0_over_time"));
}

TEST(DiseaseFreeCycle, UnderAYearlyCampaignIsTheExactOne) {
  const auto json = analysis_of(sir_with("0.3", "campaign = 'S -> R : (mod(t, 365) < 1) * S / 2'"));
  // The share s relaxes to mu / (mu + 1/2) for a day, and then to 1.
  const double mu = 1e-4;
  const double low = mu / (mu + 0.5);
  const double fast = std::exp(-mu - 0.5);
  const double slow = std::exp(-364 * mu);
  const double before = (1 - slow + slow * low * (1 - fast)) / (1 - slow * fast);
  const double after = low + (before - low) * fast;
  const double mean = (low + (before - after) / (mu + 0.5) + 364 - (before - after) / mu) / 365;
  EXPECT_NEAR(json["disease_free_cycle"]["start"]["S"], 1e6 * before, 0.01);
  EXPECT_NEAR(json["disease_free_cycle"]["mean"]["S"], 1e6 * mean, 0.01);
  EXPECT_NEAR(json["r0_seasonal"]["r0"], 3 * mean, 1e-7);
  EXPECT_TRUE(json["disease_free"].is_null());
}

// Bacaër (2007), in weeks. The paper gives the square, 3.4.
TEST(DiseaseFreeCycle, OfMosquitoesGivesThePublishedThreshold) {
  const auto json = analysis_of(R"toml(
    infected = ["E", "I", "Ev", "Iv"]
    days = 104
    compartments = { S = "P", E = 0, I = 1, R = 0, Sv = 1000, Ev = 0, Iv = 0 }
    [parameters]
    P = 785000
    beta = 1.75
    mu = "7 / 30.4"
    p0 = "0.53 * 1.2 * P / beta"
    eps = "0.94 / 1.06"
    w = "2 * pi / 52.14"
    lambda = "mu * p0 * (1 + eps * cos(w * t - pi / 6)) - p0 * eps * w * sin(w * t - pi / 6)"
    [equations]
    S = "-beta*Iv*S/P"
    E = "beta*Iv*S/P - 1.75*E"
    I = "1.75*E - I"
    R = "I"
    Sv = "lambda - beta*Sv*I/P - mu*Sv"
    Ev = "beta*Sv*I/P - (1 + mu)*Ev"
    Iv = "Ev - mu*Iv")toml");
  EXPECT_NEAR(json["r0_seasonal"]["r0"], 1.85634, 1e-5);
  EXPECT_NEAR(json["disease_free_cycle"]["mean"]["Sv"], 0.53 * 1.2 * 785000 / 1.75, 0.01);
}

std::string hosts_with(const std::string& growth) {
  return "infected = ['I']\ndays = 10\ncompartments = { S = 5, I = 1 }\n"
         "flows.infection = 'S -> I : 0.03 * S * I'\nflows.death = 'I -> : I'\n"
         "flows.growth = '-> S : " +
         growth + "'";
}

TEST(DiseaseFreeCycle, OfLogisticGrowthIsFound) {
  // Over a cycle S'/S has mean 0, so the mean of S is 100.
  const auto json = analysis_of(hosts_with("S * (1 + 3 * sin(2 * pi * t) - S / 100)"));
  EXPECT_NEAR(json["r0_seasonal"]["r0"], 3, 1e-6);
}

TEST(DiseaseFreeCycle, OfAClosedPopulationKeepsItsTotal) {
  const auto json = analysis_of(R"toml(
    infected = ["I"]
    days = 100
    compartments = { S = 999, V = 0, I = 1 }
    [flows]
    infection = "S -> I : 0.4 * S * I / (S + V + I)"
    recovery = "I -> S : 0.1 * I"
    campaign = "S -> V : 0.01 * (mod(t, 100) < 50) * S"
    waning = "V -> S : 0.01 * (mod(t, 100) >= 50) * V")toml");
  EXPECT_NEAR(json["disease_free_cycle"]["mean"]["V"], 500, 1e-5);
  EXPECT_NEAR(json["r0_seasonal"]["r0"], 2, 1e-7);
}

TEST(DiseaseFreeCycle, IsNotNeededWithoutUninfectedCompartments) {
  const auto json = analysis_of(R"toml(
    infected = ["I"]
    days = 10
    compartments.I = 0.1
    equations.I = "3 * (1 + sin(2 * pi * t)) * (1 - I) * I - 2 * I")toml");
  EXPECT_NEAR(json["r0_seasonal"]["r0"], 1.5, 1e-7);
}

TEST(DiseaseFreeCycle, IsNotClaimedForAPopulationThatGrows) {
  const auto json = analysis_of(hosts_with("S * (0.01 + sin(2 * pi * t))"));
  EXPECT_FALSE(json.contains("r0_seasonal"));
  EXPECT_THAT(json["warnings"].dump(), HasSubstr("not found to settle on a cycle"));
}

TEST(DiseaseFreeCycle, DoesNotExistWithSeasonalImports) {
  const auto json = analysis_of(sir_with("0.05", "imports = '-> I : mod(t, 365) > 300'"));
  EXPECT_FALSE(json.contains("r0_seasonal"));
  EXPECT_THAT(json["warnings"].dump(), HasSubstr("no one is infected"));
}

}  // namespace
}  // namespace episteer
