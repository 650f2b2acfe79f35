#include <numbers>

#include "solve/events/breakpoints.hpp"
#include "solve/runs.hpp"
#include "support/files.hpp"

namespace episteer::solve {
namespace {

using linalg::Vector;
using std::numbers::pi;
using test::IsNear;
using test::scalar;
using test::sir;
using test::Study;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Vector breakpoints_of(const std::string& expression, double end, double p = 1) {
  const Study study(scalar("0", 1, end, "parameters.p = 1"), {expression}, {"p"});
  return Breakpoints(study.graph, study.request.outputs, study.model.time, study.request.free,
                     study.model.states())
      .find(end, std::array{p});
}

auto at(double time) { return IsNear(time, 1e-13); }

TEST(Breakpoints, AreExactForLines) {
  EXPECT_THAT(breakpoints_of("step(t - 30) * if(2 * t < p, 1, 2) + (t > 30)", 100, 9),
              ElementsAre(4.5, 30));
  EXPECT_THAT(breakpoints_of("max(0, t - 3) + abs(t - 7) + step(t - 100) + step(t)", 100),
              ElementsAre(3, 7));
}

TEST(Breakpoints, AreAllFoundForCurves) {
  EXPECT_THAT(breakpoints_of("sin(t) > 0", 10), ElementsAre(at(pi), at(2 * pi), at(3 * pi)));
  EXPECT_THAT(breakpoints_of("(t - 200)^2 < p", 1000, 1e-8),
              ElementsAre(at(199.9999), at(200.0001)));
  EXPECT_THAT(breakpoints_of("if(t < 4, t, 8 - t) > 3", 10),
              ElementsAre(at(3.0), at(4.0), at(5.0)));
  EXPECT_THAT(breakpoints_of("min(t, 5) < t", 10), ElementsAre(at(5.0)));
}

TEST(Breakpoints, PassOverSmoothFunctionsAndStates) {
  EXPECT_THAT(breakpoints_of("exp(-t) * sin(t) + (x > t) + (p > 0)", 10), IsEmpty());
}

TEST(Breakpoints, RefuseMoreChangesThanCanBeFound) {
  EXPECT_THAT(test::compute_error([] { breakpoints_of("sin(1e6 * t) > 0", 100); }),
              HasSubstr("too often"));
}

TEST(Jumps, APulseIsNotSteppedOver) {
  const double expected = 20 * (1 - std::exp(-0.05)) * std::exp(-0.95);
  const std::string schedule = "parameters.k = { value = [0, 20, 0], at = [0, 200, 200.05] }";
  for (const char* pulse :
       {"20 * step(t - 200) * step(200.05 - t)", "if(t < 200, 0, if(t < 200.05, 20, 0))", "k",
        "20 * (abs(t - 200.025) < 0.025)", "20 * step((t - 200) * (200.05 - t))"}) {
    for (const Method method : {Method::automatic, Method::stiff}) {
      Study study(scalar(std::string("-x + ") + pulse, 0, 400, schedule));
      study.options.method = method;
      EXPECT_THAT(study.state_at(201)[0], IsNear(expected, 1e-6)) << pulse;
    }
  }
}

TEST(Jumps, NorIsASmoothBump) {
  const std::vector<std::pair<const char*, double>> areas{
      {"exp(-((t - 217.3) / 0.01)^2)", 0.01 * std::sqrt(pi)},
      {"tanh(500 * (t - 217.3)) - tanh(500 * (t - 217.4))", 0.2},
      {"max(0, 1 - 100 * abs(t - 217.3))", 0.01},
      {"exp(1e6 * (sin(t / 200) - 1))", 200 * std::sqrt(2 * pi / 1e6)}};
  for (const auto& [bump, area] : areas) {
    EXPECT_THAT(Study(scalar(bump, 0, 1000)).state_at(1000)[0], IsNear(area, 1e-6)) << bump;
  }
}

TEST(Switches, ACrossingIsLocated) {
  const Study study(scalar("if(x > 2, 3, x)", 1, 2));
  EXPECT_THAT(study.state_at(2)[0], IsNear(2 + 3 * (2 - std::log(2)), 1e-8));
  EXPECT_THAT(study.run().warnings(), IsEmpty());
}

TEST(Switches, AGrazeIsNoticed) {
  const Study study(scalar("1 - t / 7.3", 0, 100), {"cumulative(x > 3.65 - 1e-4)"});
  EXPECT_THAT(study.outputs_at(100)[0], IsNear(2 * std::sqrt(14.6e-4), 1e-6));
}

TEST(Switches, AStateAtRestOnAThresholdIsOnNeitherSide) {
  const Study study(scalar("0", 0, 1), {"cumulative(x > 0)", "cumulative(x < 0)",
                                        "cumulative(x >= 0)", "cumulative(if(x > 0, 1 / x, 0))"});
  EXPECT_THAT(study.outputs_at(1), ElementsAre(0, 0, IsNear(1.0, 1e-12), 0));
}

TEST(Switches, AThresholdPolicySlidesAndLetsGo) {
  for (const Method method : {Method::automatic, Method::stiff}) {
    Study study(sir("if(I > 50000, low, beta)"), {"I", "infection", "S"});
    study.options.end = 300;
    study.options.method = method;
    const Vector held = study.outputs_at(80);
    EXPECT_THAT(held, ElementsAre(IsNear(5e4, 1e-7), IsNear(5e3, 1e-7), ::testing::_));
    // It lets go at S = N / R0, and the rest is a plain epidemic from its peak.
    const Vector late = study.outputs_at(300);
    const double turning = 1e6 / 3;
    EXPECT_THAT(late[0] + late[2] - turning * std::log(late[2] / turning),
                IsNear(5e4 + turning, 1e-7));
    EXPECT_LT(study.run().trajectory().knots().size(), method == Method::stiff ? 3000 : 100);
    EXPECT_THAT(study.run().warnings(), ElementsAre(HasSubstr("threshold of 50000 < I")));
  }
}

TEST(Switches, CompoundConditionsSlideToo) {
  for (const std::string condition :
       {"(I > level) * (t > 5)", "(I > level) + (R > N) > 0", "max(I > level, t > 150)",
        "1 - (level >= I) * step(S)", "if(t > 5, step(I - level), 0)"}) {
    EXPECT_THAT(Study(sir("if(" + condition + ", low, beta)"), {"I", "infection"}).outputs_at(80),
                ElementsAre(IsNear(1000.0, 1e-7), IsNear(100.0, 1e-7)))
        << condition;
  }
}

TEST(Switches, AThresholdThatSlidesMustBeWrittenOneWay) {
  const auto with_doses_if = [](const std::string& condition) {
    return Study(sir("if(I > level, low, beta)", "v = 'S -> R : 100 * (" + condition + ")'"),
                 {"v", "S"});
  };
  const Vector held = with_doses_if("step(I - level)").outputs_at(80);
  EXPECT_THAT(held[0], IsNear(100 * (0.3 - 1e5 / held[1]) / 0.25, 1e-7));
  EXPECT_THAT(test::compute_error([&] { static_cast<void>(with_doses_if("I / N > 0.001").run()); }),
              HasSubstr("threshold of both"));
}

TEST(Switches, DosesStopWhenEachGroupRunsOut) {
  const Study study(R"toml(
    days = 100
    groups = ["a", "b", "c"]
    compartments = { S = [1000, 1000, 0], V = [0, 0, 500] }
    flows = { doses = "S -> V : if(S > 0, 100, 0)", waning = "V -> S : 0.01 * V" }
  )toml",
                    {"total(V)", "total(doses)", "total(abs(S))"});
  EXPECT_THAT(study.outputs_at(100),
              ElementsAre(IsNear(2500.0, 1e-9), IsNear(25.0, 1e-9), ::testing::Lt(1e-8)));
  EXPECT_THAT(study.run().warnings(), ElementsAre(HasSubstr("threshold")));
}

TEST(Switches, CoupledThresholdsSlideTogether) {
  const Study study(R"toml(
    days = 10
    compartments = { x = 1, y = 2 }
    equations = { x = "1 - 2 * step(x) - step(y)", y = "1 - 0.5 * step(x) - 3 * step(y)" }
  )toml",
                    {"step(x)", "step(y)"});
  EXPECT_THAT(study.outputs_at(10), ElementsAre(IsNear(4.0 / 11, 1e-9), IsNear(3.0 / 11, 1e-9)));
}

TEST(Switches, ChatterThroughALatentPeriodEnds) {
  const Study study(R"toml(
    infected = ["E", "I"]
    days = 1000
    compartments = { S = 1e7, E = 0, I = 10, R = 0 }
    [flows]
    infection = "S -> E : if(I > 1000, 0.05, 0.4) * S * I / 1e7"
    onset = "E -> I : 0.25 * E"
    recovery = "I -> R : 0.1 * I"
  )toml",
                    {"I", "E"});
  EXPECT_THAT(study.outputs_at(1000), ElementsAre(IsNear(1000.0, 1e-7), IsNear(400.0, 1e-6)));
  EXPECT_LT(study.run().trajectory().knots().size(), 50'000);
}

}  // namespace
}  // namespace episteer::solve
