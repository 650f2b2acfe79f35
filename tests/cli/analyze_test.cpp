#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "support/program.hpp"

namespace episteer {
namespace {

using testing::HasSubstr;

TEST(Analyze, PrintsThePromisedJsonAndDrawsTheDiagram) {
  const test::Folder folder;
  const auto outcome = test::run("analyze sevir --bifurcation beta --json --plot d.svg", folder);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto json = nlohmann::json::parse(outcome.out);
  EXPECT_NEAR(json["r0"], 0.698428, 1e-6);
  EXPECT_TRUE(json["r0_formula"].is_string());
  EXPECT_NEAR(json["elasticities"]["m"], -0.353316, 1e-6);
  EXPECT_EQ(json["disease_free"]["stable"], true);
  EXPECT_FALSE(json["disease_free"]["state"].contains("D"));
  EXPECT_EQ(json["endemic"][0]["stable"], false);
  EXPECT_EQ(json["endemic"][1]["stable"], true);
  EXPECT_EQ(json["bifurcation"]["direction"], "backward");
  EXPECT_NEAR(json["bifurcation"]["folds"][0]["r0"], 0.479061, 1e-6);
  EXPECT_THAT(outcome.err, HasSubstr("R0 < 1 is not enough"));
  EXPECT_THAT(folder.read("d.svg"), HasSubstr("fold"));
}

TEST(Analyze, ShowsItsWorking) {
  const std::string text = test::run("analyze seaijhrd").out;
  for (const char* part : {"R0 = R_A + R_I", "new infections: infection", "F = [", "V = [",
                           "N <= pi/mu", "Routh-Hurwitz", "Castillo-Chavez"}) {
    EXPECT_THAT(text, HasSubstr(part));
  }
  EXPECT_THAT(test::run("analyze seihr --latex").out, HasSubstr("\\frac"));
}

TEST(Analyze, DoesNotHideASecondStrain) {
  const test::Folder folder;
  folder.write("m.toml", R"toml(infected = ["A", "B"]
days = 10
compartments = { S = 98, A = 1, B = 1 }
parameters = { a = 0.03, b = 0.02 }
flows = { first = "S -> A : a*S*A", second = "S -> B : b*S*B", recovery = "A, B -> S : source" })toml");
  const std::string text = test::shell("episteer analyze m.toml | tr -s ' \\n' ' '", folder).out;
  for (const char* part : {"3 for A and 2 for B. Both are above 1", " = 3 R_2 = ",
                           "a cannot bring R0 to 1: it leaves the number of B at 2"}) {
    EXPECT_THAT(text, HasSubstr(part));
  }
  EXPECT_THAT(text, testing::Not(HasSubstr("share of R0")));
  const auto json = nlohmann::json::parse(test::run("analyze m.toml --json", folder).out);
  EXPECT_EQ(json["strains"][1]["compartments"][0], "B");
  EXPECT_NEAR(json["strains"][1]["r0"], 2, 1e-12);
}

TEST(Analyze, DoesNotPassOffOnePeriodAsTheEpidemic) {
  const std::string command = "analyze seaijhrd --set 'beta={value=[0.6, 0.2], at=[0, 55]}'";
  EXPECT_THAT(test::run(command).out, HasSubstr("R0 changes in time"));
  const auto json = nlohmann::json::parse(test::run(command + " --at 2020-04-01 --json").out);
  EXPECT_EQ(json["at"], 62);
  EXPECT_EQ(json["r0"], json["r0_periods"][1]["r0"]);
  EXPECT_LT(json["r0"], 1);
}

TEST(Analyze, RejectsBadOptions) {
  for (const auto& [options, message] : {std::pair("--bifurcation betta", "did you mean 'beta'"),
                                         std::pair("--range 0:1", "--bifurcation"),
                                         std::pair("--bifurcation beta --range 2:1", "low end"),
                                         std::pair("--bifurcation beta --range 2", "LOW:HIGH")}) {
    const auto outcome = test::run(std::string("analyze seaijhrd ") + options);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

}  // namespace
}  // namespace episteer
