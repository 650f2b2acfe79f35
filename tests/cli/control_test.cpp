#include <gtest/gtest.h>

#include "support/json.hpp"

namespace episteer {
namespace {

bool has(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

TEST(ControlCommand, PrintsThePromisedJson) {
  const auto json = test::run_json("control svfpeaitrd --strategy treatment --hold 30");
  EXPECT_EQ(json["converged"], true);
  EXPECT_EQ(json["hold"], "constant");
  EXPECT_EQ(json["time"].size(), 11);
  EXPECT_EQ(json["controls"]["u1"], std::vector<double>(11, 0));
  EXPECT_DOUBLE_EQ(json["objective"], json["burden"].get<double>() + json["cost"].get<double>());
  EXPECT_GT(json["infections"], 0);
  EXPECT_EQ(json["paths"]["costates"]["S"].size(), json["paths"]["time"].size());
}

TEST(ControlCommand, DescribesArcsAndDrawsTheControls) {
  const test::Folder folder;
  const auto outcome = test::run("control seihr --plot controls.svg", folder);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_TRUE(has(outcome.out, "stays at 0.9 until day 19.14")) << outcome.out;
  EXPECT_TRUE(has(folder.read("controls.svg"), "vaccination effort"));
}

TEST(ControlCommand, DerivesTheConditions) {
  EXPECT_TRUE(has(test::run("control seihr --derive").out, "sigma_M = c2 + p*S*(psi_R - psi_S)"));
  EXPECT_TRUE(has(test::run("control seaijhrd --derive --latex").out, "\\mathcal{H}"));
  EXPECT_TRUE(has(test::run("control savicr --derive").out, "right_D^(epsilon) lambda_S"));
}

TEST(ControlCommand, AFreeEndReachesComparisonsAndLateStarts) {
  const std::string file = test::project_file("tests/control/problems/vaccination_time.toml");
  const auto whole = test::run_json("control " + file);
  // Nothing is done in the first weeks anyway, so a late start leaves the end where it was.
  const auto late = test::run_json("control --from 20 " + file);
  EXPECT_NEAR(late["end"], whole["end"], 1e-2);
  EXPECT_NEAR(late["objective"].get<double>() + 20, whole["objective"], 1e-3);
  EXPECT_EQ(late["time"].back(), late["end"]);

  const auto compared = test::run_json("compare " + file);
  EXPECT_GT(compared["strategies"][0]["end"], whole["end"].get<double>() + 1);
  EXPECT_NEAR(compared["strategies"][1]["end"], whole["end"], 1e-2);
  EXPECT_TRUE(has(compared["warnings"].dump(), "Each strategy ends when"));
}

TEST(ControlCommand, GivesNoAnswerWhenTheSweepFails) {
  const auto outcome = test::run("control seihr --method sweep");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_TRUE(has(outcome.err, "The sweep did not converge"));
  EXPECT_FALSE(has(outcome.out, "moves the objective J"));
}

TEST(ControlCommand, RejectsBadOptions) {
  const auto misspelt = test::run("control svfpeaitrd --strategy treatmnt");
  EXPECT_EQ(misspelt.status, 2);
  EXPECT_TRUE(has(misspelt.err, "did you mean 'treatment'"));
  EXPECT_EQ(test::run("control seihr --method sweep --hold 7").status, 2);
  EXPECT_EQ(test::run("control seihr --hold 1e-9").status, 2);
}

TEST(Control, AControlThatIsOffFollowsItsRuleAsInASimulation) {
  const test::Folder folder;
  for (const std::string rule : {"if(x > 2, 0.8, 0.1)", "if(t > 3, 0.8, 0.1)", "x / (x + 2)"}) {
    folder.write("m.toml", R"toml(days = 10
compartments.x = 1
equations.x = "(0.5 - u - w) * x"
objective.burden = "x"
controls.w = { range = [0, 0.1], cost = "100 * w^2" }
controls.u = { range = [0, 1], cost = "u^2", baseline = ")toml" +
                               rule + "\" }");
    const double simulated = test::run_json("simulate m.toml --output 'cumulative(x + u^2)'",
                                            folder)["outputs"]["cumulative(x + u^2)"]
                                 .back();
    EXPECT_NEAR(test::run_json("control m.toml --strategy none", folder)["objective"], simulated,
                1e-5 * simulated)
        << rule;
    EXPECT_LT(test::run_json("control m.toml --strategy w", folder)["objective"], simulated)
        << rule;
  }
}

TEST(ControlCommand, DoesNotMeasureJAgainstARunThatBreaksTheConstraints) {
  const test::Folder folder;
  folder.write("m.toml", R"x(infected = []
days = 3
compartments = { x = 0 }
equations = { x = "u" }
controls = { u = { range = [0, 2] } }
control = { end = [0.1, 5] }
objective = { burden = "1" }
constraints = { target = "final(x) >= 4" }
)x");
  const std::string out = test::run("control m.toml", folder).out;
  EXPECT_TRUE(has(out, "meets the constraints with an objective J (burden plus cost) of 2."))
      << out;
  EXPECT_FALSE(has(out, "Compared with")) << out;
}

}  // namespace
}  // namespace episteer
