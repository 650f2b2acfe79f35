#include "control/optimize.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "support/files.hpp"

namespace episteer::control {
namespace {

using linalg::Vector;
using model::Entry;
using Kind = Arc::Kind;

Result solved(const model::Model& model, const Options& options = {}) {
  Result result = optimize(model, options);
  EXPECT_TRUE(result.converged) << result.failure;
  return result;
}

Result solved(const std::string& text, const Options& options = {}) {
  return solved(model::parse(text), options);
}

Options only(std::vector<std::size_t> controls) { return {.free = std::move(controls)}; }

model::Model example(const std::string& name, const std::string& parameter, double value) {
  return model::load(name, std::array{Entry::of(parameter, value)});
}

/// The largest distance between a control and a function of time.
double distance(const Result& result, const std::function<double(double)>& exact) {
  const solve::InputSignal& drive = result.controls;
  double largest = 0;
  for (std::size_t k = 0; k + 1 < drive.times.size(); ++k) {
    const double time = drive.linear ? drive.times[k] : (drive.times[k] + drive.times[k + 1]) / 2;
    largest = std::max(largest, std::abs(drive.values(k, 0) - exact(time)));
  }
  return largest;
}

/// x' = rate from x = 1, for a day.
std::string scalar(std::string_view rate, std::string_view control, std::string_view rest) {
  return fmt::format(
      "days = 1\n[compartments]\nx = 1\n[equations]\nx = \"{}\"\n[controls]\nu = {{ {} "
      "}}\n[objective]\n{}\n",
      rate, control, rest);
}

std::string regulator() {
  return scalar("u", R"(range = [-5, 5], cost = "u^2")", R"(burden = "x^2")");
}

/// An epidemic with distancing u and vaccination v.
std::string epidemic(std::string_view rest, std::string_view doses = "v * S") {
  return fmt::format(R"(
    infected = ["I"]
    days = 200
    [compartments]
    S = 999900
    I = 100
    R = 0
    [flows]
    infection = "S -> I : (1 - u) * 0.3 * S * I / 1e6"
    recovery = "I -> R : 0.1 * I"
    vaccination = "S -> R : {}"
    [controls]
    u = {{ range = [0, 0.3], cost = "1e5 * u^2" }}
    v = {{ range = [0, 0.05], cost = "1e7 * v^2" }}
    [objective]
    burden = "I"
    {})",
                     doses, rest);
}

TEST(Optimize, SolvesTheLinearQuadraticRegulator) {
  const Result result = solved(regulator());
  EXPECT_NEAR(result.objective, std::tanh(1), 1e-7);
  EXPECT_LT(distance(result, [](double t) { return -std::sinh(1 - t) / std::cosh(1); }), 1e-4);
  EXPECT_NEAR(result.paths.costates(0, 0), 2 * std::tanh(1), 1e-5);
  for (const double value : result.paths.hamiltonian)
    EXPECT_NEAR(value, std::pow(std::cosh(1), -2), 1e-5);
  EXPECT_LT(linalg::max_abs(result.paths.switching.values()), 1e-3);
  EXPECT_TRUE(std::isnan(result.infections));
}

TEST(Optimize, TakesAFinalCostAndAControlThatEntersNonlinearly) {
  // The Hamiltonian u - log(u) / 2 is least at u = 1/2.
  const Result result = solved(
      scalar("-log(u)", R"(range = [0.01, 3], cost = "u")", "burden = \"0\"\nfinal = \"x/2\""));
  EXPECT_LT(distance(result, [](double) { return 0.5; }), 1e-5);
  EXPECT_NEAR(result.objective, 1 + std::log(2) / 2, 1e-7);
}

TEST(Optimize, JumpsWithTheModel) {
  const Result result =
      solved(scalar("-u * if(t < 0.31, 1, 3)", R"(range = [0, 9], cost = "u^2/2")",
                    "burden = \"0\"\nfinal = \"x\""));
  EXPECT_LT(distance(result, [](double t) { return t < 0.31 ? 1 : 3; }), 1e-4);
}

TEST(Optimize, FindsTheDeeperOfTwoWells) {
  const Result result =
      solved(scalar("0", R"-(range = [-2, 9], cost = "(u^2 - 1)^2 + u/2")-", "burden = \"x\""));
  EXPECT_LT(distance(result, [](double) { return -1.05745; }), 1e-4);
}

TEST(Optimize, SolvesAStiffModelLikeItsSlowLimit) {
  const Result result = solved(R"-(
    days = 1
    compartments = { x = 1, y = 0 }
    equations = { x = "y", y = "1e7 * (u - y)" }
    controls.u = { range = [-5, 5], cost = "u^2" }
    objective.burden = "x^2")-");
  EXPECT_NEAR(result.objective, std::tanh(1), 1e-5);
}

TEST(Optimize, SettlesOnACorner) {
  // A cap in the rate is the same as a constraint on it.
  const Result capped = solved(epidemic("", "min(v * S, 4000)"));
  const Result constrained = solved(epidemic("[constraints]\ndoses = \"vaccination <= 4000\""));
  EXPECT_NEAR(capped.objective / constrained.objective, 1, 2e-4);
}

TEST(Optimize, HandlesAnOptimumOfZero) {
  EXPECT_LT(solved(scalar("u", R"(range = [0, 1], cost = "u^2")", "burden = \"0\"")).objective,
            1e-12);
}

TEST(Optimize, LeavesAFreeControlIdleWhereItDoesNothing) {
  const Result result = solved(scalar("-u * step(0.5 - t)", "range = [0, 1]", "burden = \"x\""));
  const Vector& times = result.controls.times;
  for (std::size_t k = 0; k < times.size(); ++k) {
    EXPECT_NEAR(result.controls.values(k, 0), times[k] < 0.5 ? 1 : 0, 1e-2) << times[k];
  }
}

TEST(Papers, ReachTheBestKnownObjectives) {
  const model::Model costly = model::load("svfpeaitrd");
  const model::Model cheap = example("svfpeaitrd", "C1", 1e11);
  const auto expect = [](const model::Model& model, const Options& options, double known) {
    EXPECT_NEAR(solved(model, options).objective / known, 1, 2e-5) << model.title;
  };
  expect(costly, only({}), 5.604172e10);
  expect(costly, only({0}), 5.603249e10);
  expect(costly, only({1, 2}), 5.802325e8);
  expect(costly, {}, 5.801811e8);
  expect(cheap, only({0}), 4.466639e10);
  EXPECT_LT(solved(cheap).objective, 3.305610e8 * (1 + 2e-5));
  expect(model::load("sevir"), only({}), 2.886708e7);
  expect(model::load("sevir"), {}, 957141);
}

TEST(Papers, NoControlIsLeftOnAfterTheEpidemic) {
  const Result result = solved(model::load("seaijhrd"));
  EXPECT_LT(result.objective, 153100);
  for (std::size_t k = 0; k < result.controls.times.size(); ++k) {
    if (result.controls.times[k] > 200) {
      EXPECT_LT(linalg::max_abs(result.controls.values.row(k)), 1e-3);
    }
  }
}

TEST(Papers, ConvergeWhereTheSweepOscillates) {
  double last = 0;
  for (const double weight : {1e5, 1e7, 1e9}) {
    const double objective = solved(example("svfpeaitrd", "C1", weight)).objective;
    EXPECT_GT(objective, last);
    last = objective;
  }
  const Result swept = optimize(example("svfpeaitrd", "C1", 1e7), {.method = Method::sweep});
  EXPECT_FALSE(swept.converged);
  EXPECT_TRUE(swept.failure.starts_with("The sweep did not converge")) << swept.failure;
}

TEST(Sweep, AgreesWhereItConverges) {
  EXPECT_NEAR(solved(regulator(), {.method = Method::sweep}).objective, std::tanh(1), 1e-6);
}

TEST(Arcs, OfTheVaccinationModel) {
  const Result result = solved(model::load("seihr"));
  EXPECT_NEAR(result.objective, 128.2763, 1e-4);
  ASSERT_EQ(result.arcs.size(), 3);
  EXPECT_EQ(result.arcs[0].kind, Kind::upper);
  EXPECT_EQ(result.arcs[1].kind, Kind::singular);
  EXPECT_EQ(result.arcs[2].kind, Kind::lower);
  EXPECT_NEAR(result.arcs[1].from, 19.14, 0.01);
  EXPECT_NEAR(result.arcs[1].to, 19.5, 0.02);
  EXPECT_EQ(result.arcs[1].legendre_clebsch, true);
  const Vector values = result.controls.values.column(0);
  EXPECT_TRUE(std::ranges::is_sorted(values, std::greater())) << "the control chatters";
}

TEST(Arcs, OfCatalystMixing) {
  const Result result = solved(R"-(
    days = 1
    compartments = { a = 1, b = 0 }
    equations = { a = "u * (10*b - a)", b = "u * (a - 10*b) - (1 - u) * b" }
    controls.u.range = [0, 1]
    objective = { burden = "0", final = "a + b - 1" })-");
  EXPECT_NEAR(result.objective, -0.0480557, 1e-7);
  ASSERT_EQ(result.arcs.size(), 3);
  const Arc& singular = result.arcs[1];
  EXPECT_NEAR(singular.from, 0.1363, 2e-4);
  EXPECT_NEAR(singular.to, 0.7252, 2e-4);
  EXPECT_EQ(singular.legendre_clebsch, true);
  EXPECT_LT(distance(result,
                     [&](double t) {
                       return t < singular.from ? 1 : t < singular.to ? 0.2271 : 0;
                     }),
            2e-3);
}

TEST(Constraints, MatchBrysonAndDenham) {
  // With x <= l, J = 4 / (9 l).
  const Result result = solved(R"(
    days = 1
    compartments = { x = 0, v = 1 }
    equations = { x = "v", v = "u" }
    controls.u = { range = [-20, 20], cost = "u^2 / 2" }
    objective.burden = "0"
    [constraints]
    wall = "x <= 1/9"
    back = "final(x) >= 0"
    not_past = "final(x) <= 0"
    turned = "final(v) <= -1")");
  EXPECT_NEAR(result.objective, 4, 1e-3);
  EXPECT_NEAR(result.constraints[0].shadow_price, 36, 0.1);
}

TEST(Constraints, AShadowPriceIsTheSlopeOfJ) {
  for (const std::string quantity : {"cumulative(vaccination) <= 2e5", "vaccination <= 4000"}) {
    const auto with = [&](const char* factor) {
      return solved(
          epidemic("[constraints]\nslack = \"I <= 9e5\"\nc = \"" + quantity + factor + "\""));
    };
    const Result result = with("");
    const ConstraintOutcome& constraint = result.constraints[1];
    const double slope =
        (with("*0.98").objective - with("*1.02").objective) / (0.04 * constraint.limit);
    EXPECT_TRUE(constraint.binding);
    EXPECT_NEAR(constraint.reached / constraint.limit, 1, 1e-4);
    EXPECT_NEAR(constraint.shadow_price / slope, 1, 0.01);
    EXPECT_EQ(result.constraints[0].shadow_price, 0);
  }
}

TEST(Constraints, ShareASupplyAmongGroups) {
  // Infection is steady and only the old die of it, so they get every dose: S' = -S / 20 - 10.
  const Result result = solved(R"-(
    groups = ["young", "old"]
    days = 20
    compartments = { S = 1000, D = 0 }
    parameters.fatal = [0, 1]
    flows = { death = "S -> D : fatal * S / 20", vaccination = "S -> : v * S" }
    controls.v = { range = [0, 1], per_group = true }
    objective = { burden = "0", final = "total(D)" }
    constraints.supply = "total(vaccination) <= 10")-");
  EXPECT_NEAR(result.objective, 1000 - 1200 / std::exp(1), 0.02);
  EXPECT_LT(linalg::max_abs(result.controls.values.column(0)), 1e-3);
}

TEST(Constraints, NameTheOneThatCannotBeMet) {
  const Result result = optimize(model::parse(
      epidemic("[constraints]\nstock = \"cumulative(vaccination) <= 1e6\"\nbeds = \"I <= 110\"")));
  EXPECT_FALSE(result.feasible);
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(result.failure.starts_with("No controls were found")) << result.failure;
  EXPECT_NE(result.failure.find("'beds'"), std::string::npos);
  EXPECT_EQ(result.failure.find("'stock'"), std::string::npos);
}

TEST(Options, AHoldGivesStepsAndCostsSomething) {
  const Result held = solved(epidemic(""), {.hold = 60});
  EXPECT_EQ(held.controls.times, (Vector{0, 60, 120, 180, 200}));
  EXPECT_FALSE(held.controls.linear);
  EXPECT_GT(held.objective, solved(epidemic(""), {.hold = 30}).objective);
}

TEST(Options, ALargerSetIsNeverWorseThanItsGuess) {
  const model::Model model = example("svfpeaitrd", "C1", 1e25);
  const Result subset = solved(model, only({1, 2}));
  EXPECT_LE(solved(model, {.guesses = {subset.controls}}).objective, subset.objective);
}

TEST(Options, AGuessMustFitTheModel) {
  const solve::InputSignal one_control{{0, 1}, linalg::Matrix(2, 1)};
  EXPECT_THROW(optimize(model::parse(epidemic("")), {.guesses = {one_control}}), InputError);
}

TEST(Options, AControlThatIsOffStillCosts) {
  const Result result = solved(
      scalar("u", R"(range = [0, 1], baseline = 1, off = 0.5, cost = "u^2")", "burden = \"x\""),
      only({}));
  EXPECT_NEAR(result.cost, 0.25, 1e-9);
  EXPECT_NEAR(result.burden, 1.25, 1e-9);
}

}  // namespace
}  // namespace episteer::control
