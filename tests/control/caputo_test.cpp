#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "base/random.hpp"
#include "control/caputo/adjoint.hpp"
#include "control/mesh.hpp"
#include "control/optimize.hpp"

namespace episteer::control {
namespace {

using linalg::Matrix;

model::Model epidemic(double order, const std::string& more = "",
                      const std::string& onset = "0.5") {
  return model::parse(fmt::format(R"toml(
    days = 60
    order = {}
    infected = ["E", "I"]
    [compartments]
    S = 9900
    E = 0
    I = 100
    R = 0
    [flows]
    infection = "S -> E : (1 - u) * 0.6 * S * I / (S + E + I + R)"
    onset = "E -> I : {} * E"
    recovery = "I -> R : 0.2 * I"
    vaccination = "S -> R : v * S"
    [controls]
    u = {{ range = [0, 0.8], cost = "3000 * u^2" }}
    v = {{ range = [0, 0.05], cost = "1e6 * v^2" }}
    [objective]
    burden = "I"
    {})toml",
                                  order, onset, more));
}

/// D^order y = u from y = 0, for one day.
model::Model steering(double order, const std::string& control, const std::string& objective) {
  return model::parse(
      fmt::format("days = 1\norder = {}\n[compartments]\ny = 0\n[equations]\ny = "
                  "'u'\n[controls]\nu = {}\n[objective]\n{}",
                  order, control, objective));
}

Result solved(const model::Model& model, const Options& options = {}) {
  Result result = optimize(model, options);
  EXPECT_TRUE(result.converged) << result.failure;
  return result;
}

void expect_exact_gradient(const model::Model& model) {
  const std::vector<std::size_t> free{0, 1};
  const Problem problem = make_problem(model, free);
  const Mesh mesh = make_mesh(problem, {0, 3, 10, 11, 30, 60}, false);
  caputo::Scheme scheme(caputo::system_of(problem), problem, mesh);
  caputo::Lagrangian lagrangian(problem);
  const Matrix controls(5, 2, {0.1, 0.01, 0.7, 0.04, 0.3, 0.02, 0.5, 0.005, 0.2, 0.03});
  scheme.refine(controls);

  Matrix multipliers(scheme.steps().size() * caputo::stage_count, problem.constraints.size());
  Random random(1);
  for (double& multiplier : multipliers.values()) multiplier = 100 * random.uniform();
  const auto value = [&](std::size_t i, double shift) {
    Matrix moved = controls;
    moved.values()[i] += shift;
    const caputo::Run run = run_forward(scheme, lagrangian, moved).value();
    double sum = run.objective;
    for (std::size_t l = 0; l < multipliers.columns(); ++l)
      sum += linalg::dot(multipliers.column(l), run.point_terms.column(l));
    return sum;
  };

  const caputo::Run run = run_forward(scheme, lagrangian, controls).value();
  const Matrix gradient = run_backward(scheme, lagrangian, run, multipliers).value().gradient;
  for (std::size_t i = 0; i < controls.values().size(); ++i) {
    const double difference = (value(i, 1e-5) - value(i, -1e-5)) / 2e-5;
    EXPECT_NEAR(gradient.values()[i], difference, 1e-6 * std::abs(difference)) << i;
  }
}

TEST(CaputoControl, TheAdjointGivesTheExactGradient) {
  const std::string more = R"toml(final = "I^2 / 100"
    [constraints]
    beds = "I <= 500"
    doses = "cumulative(vaccination) <= 3000"
    daily = "vaccination <= 100")toml";
  for (const double order : {0.3, 0.7, 0.95}) expect_exact_gradient(epidemic(order, more));
  expect_exact_gradient(epidemic(0.8, "", "1e5"));
}

// The costate is -(1 - t)^order / Γ(order + 1), and u is its negative.
TEST(CaputoControl, FindsAKnownOptimumAndItsCostate) {
  for (const double order : {0.3, 0.7}) {
    const Result result =
        solved(steering(order, "{ range = [0, 5], cost = 'u^2 / 2' }", "burden = '-y'"));
    const double gamma = std::tgamma(order + 1);
    EXPECT_NEAR(result.objective, -0.5 / (gamma * gamma * (2 * order + 1)), 5e-5);
    for (std::size_t k = 0; result.paths.times[k] < 0.99; ++k) {
      EXPECT_NEAR(result.paths.costates(k, 0), -std::pow(1 - result.paths.times[k], order) / gamma,
                  1e-3);
    }
  }
}

TEST(CaputoControl, FindsAnOptimumThatIsTinyAgainstTheRange) {
  const Result result =
      solved(steering(0.7, "{ range = [0, 1e7], cost = 'u^2 / 2' }", "burden = '1 - y'"));
  EXPECT_NEAR(result.objective, 1 - 0.5 / (std::pow(std::tgamma(1.7), 2) * 2.4), 1e-4);
}

// The costate -(1 - t)^(order - 1) / Γ(order) has a pole on the last day. It passes -1 at the
// switch.
TEST(CaputoControl, SwitchesOnceUnderAFinalCost) {
  const Result result =
      solved(steering(0.6, "{ range = [0, 1], cost = 'u' }", "burden = '0'\nfinal = '-y'"));
  const double on = std::pow(std::tgamma(0.6), -1 / 0.4);
  EXPECT_NEAR(result.objective, on - std::pow(on, 0.6) / std::tgamma(1.6), 2e-5);
  ASSERT_EQ(result.arcs.size(), 2);
  EXPECT_NEAR(result.arcs[0].to, 1 - on, 5e-3);
}

// To reach a given ∫y at least cost, u is in proportion to (1 - t)^order, and J to the total
// squared.
TEST(CaputoControl, PricesALimitOnATotal) {
  const Result result =
      solved(steering(0.7, "{ range = [0, 5], cost = 'u^2 / 2' }",
                      "burden = '0'\n[constraints]\nreach = 'cumulative(y) >= 0.5'"));
  const double best = 0.125 * 2.4 * std::pow(std::tgamma(1.7), 2);
  EXPECT_NEAR(result.objective, best, 1e-4 * best);
  EXPECT_NEAR(result.constraints[0].shadow_price, 2 * best / 0.5, 1e-3);
}

TEST(CaputoControl, KeepsWithinLimitsOnThePath) {
  const double unlimited = solved(epidemic(0.85), {.hold = 4}).objective;
  for (const char* limit : {"I <= 130", "vaccination <= 60"}) {
    const Result result =
        solved(epidemic(0.85, fmt::format("[constraints]\ncap = '{}'", limit)), {.hold = 4});
    EXPECT_TRUE(result.constraints[0].met && result.constraints[0].binding) << limit;
    EXPECT_GT(result.objective, unlimited);
  }
}

TEST(CaputoControl, NamesALimitThatCannotBeMet) {
  const Result result = optimize(
      epidemic(0.85, "[constraints]\nearly = 'cumulative(infection) <= 10'"), {.hold = 20});
  EXPECT_FALSE(result.feasible);
  EXPECT_THAT(result.failure, testing::HasSubstr("'early'"));
}

TEST(CaputoControl, LeavesAFreeControlIdleWhereItHasNoEffect) {
  const Result result =
      solved(steering(0.7, "{ range = [0, 1] }", "burden = '-y * step(0.5 - t)'"));
  for (std::size_t k = 0; k < result.controls.times.size(); ++k) {
    const double time = result.controls.times[k];
    if (std::abs(time - 0.5) < 0.01) continue;
    EXPECT_NEAR(result.controls.values(k, 0), time < 0.5 ? 1 : 0, 1e-6) << time;
  }
}

// Catalyst mixing. At order 1, the singular control is 0.2271.
TEST(CaputoControl, FindsASingularArcWithoutChatter) {
  const Result result = solved(model::parse(R"toml(
    days = 1
    order = 0.99999
    compartments = { a = 1, b = 0 }
    equations = { a = "u * (10*b - a)", b = "u * (a - 10*b) - (1 - u) * b" }
    controls = { u = { range = [0, 1] } }
    objective = { burden = "0", final = "a + b - 1" })toml"));
  EXPECT_NEAR(result.objective, -0.0480557, 1e-6);
  for (std::size_t k = 0; result.controls.times[k] < 0.7; ++k) {
    if (result.controls.times[k] < 0.16) continue;
    EXPECT_NEAR(result.controls.values(k, 0), 0.2271, 0.005);
  }
}

TEST(CaputoControl, AHoldCostsALittle) {
  const Result weekly = solved(epidemic(0.8), {.hold = 7});
  EXPECT_THAT(weekly.controls.times, testing::ElementsAre(0, 7, 14, 21, 28, 35, 42, 49, 56, 60));
  EXPECT_THAT(weekly.objective / solved(epidemic(0.8)).objective,
              testing::AllOf(testing::Gt(1), testing::Lt(1.02)));
}

TEST(CaputoControl, TendsToTheOrdinaryOptimum) {
  const double ordinary = solved(epidemic(1)).objective;
  EXPECT_NEAR(solved(epidemic(1 - 1e-6)).objective / ordinary, 1, 5e-5);
}

}  // namespace
}  // namespace episteer::control
