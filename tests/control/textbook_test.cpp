// Problems with known answers: ceilings, peaks, equalities, infinite ranges and free ends.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "control/explain.hpp"
#include "control/interior_point/interior_point.hpp"
#include "control/multistart.hpp"
#include "control/verification/convergence_check.hpp"
#include "control/verification/trough.hpp"
#include "support/files.hpp"

namespace episteer::control {
namespace {

using model::Entry;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

model::Model stored(const std::string& name, const std::vector<Entry>& changes = {}) {
  return model::load(test::project_file("tests/control/problems/" + name + ".toml"), changes);
}

/// x' = rate from x = 0, for a day.
model::Model steered(std::string_view rest, std::string_view rate = "u") {
  return model::parse(
      fmt::format("days = 1\ncompartments.x = 0\nequations.x = '{}'\n{}", rate, rest));
}

model::Model epidemic(std::string_view rest) {
  return model::parse(fmt::format(R"(
    infected = ["I"]
    days = 200
    compartments = {{ S = 999900, I = 100 }}
    flows = {{ infection = "S -> I : (1 - u) * 3e-7 * S * I", recovery = "I -> : 0.1 * I" }}
    {})",
                                  rest));
}

Result optimum(const model::Model& model, const Options& options = {}) {
  Result result = optimize(model, options);
  EXPECT_TRUE(result.converged) << result.failure;
  return result;
}

std::string derived(const model::Model& model) { return to_json(derive(model)).dump(); }

struct Known {
  const char* name;
  double objective;
};

class Textbook : public testing::TestWithParam<Known> {};

TEST_P(Textbook, ReachesItsValue) {
  const Result result = optimum(stored(GetParam().name));
  EXPECT_NEAR(result.objective / GetParam().objective, 1, 2e-5);
  EXPECT_THAT(result.warnings, IsEmpty());
  EXPECT_EQ(result.other_optima, GetParam().name == std::string("isolation"));
}

INSTANTIATE_TEST_SUITE_P(
    Problems, Textbook,
    testing::Values(Known{"icu_ceiling", 50.09918}, Known{"bacteria", -3.469677},
                    Known{"bacteria_wide", -3.469677}, Known{"isolation", 869.9529},
                    Known{"peak_budget", 0.1015077}, Known{"pest", 1.497271},
                    Known{"tumour", 7571.66986}, Known{"bryson_denham", 4}, Known{"least_time", 2},
                    Known{"brachistochrone", 0.565901}, Known{"goddard", -1.012837},
                    Known{"van_der_pol", 2.953701}, Known{"free_time", 1.5}),
    [](const auto& each) { return std::string(each.param.name); });

TEST(Layers, AreResolvedAtBothEndsOfALongHorizon) {
  const Result result = optimum(stored("hypersensitive", {Entry::of("days", 1000)}));
  EXPECT_NEAR(result.objective, 3.36206, 5e-5);
  // On the unstable manifold H = 0, so the final costate is y³ + √(y⁶ + y²).
  EXPECT_NEAR(result.constraints[0].shadow_price, 3.375 + std::hypot(3.375, 1.5), 2e-3);
  EXPECT_EQ(result.constraints[1].shadow_price, 0);
}

TEST(Ceiling, AWrongAnswerIsStillRejected) {
  const model::Model model = stored("icu_ceiling");
  const std::vector<std::size_t> free{0};
  const Problem problem = make_problem(model, free);
  const ControlVerifier verifier(model, problem, free);
  Hamiltonian hamiltonian(problem);
  const Candidate best =
      multistart(problem, interior_point_solver(problem), verifier, hamiltonian, 0, {});
  EXPECT_LT(hamiltonian.along(best.mesh, best.solution).gap, 1e-6);

  MeshSolution late = best.solution;        // It keeps distancing after herd immunity.
  MeshSolution unbalanced = best.solution;  // Its multipliers pay for only half of the cost.
  for (std::size_t k = 0; k < best.mesh.values(); ++k) {
    if (best.mesh.knots[k] > 200) late.controls(k, 0) = 0.05;
    unbalanced.gradients(k, 0) += 0.5;
  }
  EXPECT_GT(hamiltonian.along(best.mesh, late).gap, 10 * gap_tolerance(problem));
  EXPECT_GT(hamiltonian.along(best.mesh, unbalanced).gap, 10 * gap_tolerance(problem));

  Result slack{.evidence = {.slackness = 0.1}};
  check_convergence(problem, best.mesh, best.solution, slack);
  EXPECT_THAT(slack.failure, HasSubstr("a multiplier where it does not bind"));
}

TEST(Peaks, TradeAgainstACost) {
  // With x' = 1 - u, the peak is x(1), and so u = 1/2.
  const Result result = optimum(steered(R"-(
    controls.u = { range = [0, 1], cost = "3 * u^2" }
    objective.final = "3 * peak(x)")-",
                                        "1 - u"));
  EXPECT_NEAR(result.objective, 2.25, 1e-6);
  EXPECT_NEAR(result.peaks.at(0).value, 0.5, 1e-5);
  EXPECT_LT(result.evidence.transversality, 1e-6);
}

TEST(Peaks, CostWhatTheSameCeilingCosts) {
  const std::string control = "controls.u = { range = [0, 0.8], cost = '2000 * u^2' }\n";
  const Result lowered = optimum(epidemic(control + "objective.final = 'peak(I)'"));
  const Result capped =
      optimum(epidemic(control + fmt::format("objective.burden = '0'\nconstraints.cap = 'I <= {}'",
                                             lowered.peaks[0].value)));
  EXPECT_NEAR(capped.cost / lowered.cost, 1, 1e-4);
  EXPECT_NEAR(capped.constraints[0].shadow_price, 1, 1e-2);
}

TEST(Peaks, AreFoundBetweenTheSamplesOfALongHold) {
  // The cost is so slight that the control stays at its bound, where R0 is 1.8.
  const model::Model model = epidemic(R"-(
    controls.u = { range = [0, 0.4], cost = "u^2" }
    objective.final = "peak(I)")-")
                                 .with(std::array{Entry::of("days", 5000)});
  const Result result = optimum(model, {.hold = 5000});
  EXPECT_NEAR(result.peaks.at(0).value, 1e6 * (1 - (1 + std::log(1.8 * 0.9999)) / 1.8), 1);
}

TEST(Peaks, ThatLeaveRoomBelowThemHaveManyOptima) {
  const Result result = optimum(epidemic("controls.u.range = [0, 1]\nobjective.final = 'peak(I)'"));
  EXPECT_NEAR(result.objective, 100, 1e-3);
  EXPECT_THAT(result.notes, Contains(HasSubstr("not unique")));
}

TEST(Peaks, AreRefusedWhereABoundCannotStandForThem) {
  const auto error = [](const std::string& rest, Method method = Method::newton) {
    return test::input_error(
        [&] { optimize(steered("controls.u.range = [0, 1]\n" + rest), {.method = method}); });
  };
  EXPECT_THAT(error("objective.final = '-peak(x)'"), HasSubstr("cannot raise it"));
  EXPECT_THAT(error("objective.final = 'x'\nconstraints.c = 'peak(x) == 1'"),
              HasSubstr("or fix it"));
  EXPECT_THAT(error("objective.final = 'peak(x)'\norder = 0.9"), HasSubstr("fractional order"));
  EXPECT_THAT(error("objective.final = 'peak(x)'", Method::sweep), HasSubstr("the sweep cannot"));
}

TEST(Equalities, HaveAPriceOfEitherSign) {
  for (const double target : {-2e6, 3e-7}) {
    const Result result = optimum(steered(fmt::format(R"(
      controls.u = {{ range = [-inf, inf], cost = "u^2" }}
      objective.burden = "0"
      constraints.there = "final(x) == {}")",
                                                      target)));
    EXPECT_NEAR(result.objective / (target * target), 1, 1e-5);
    EXPECT_NEAR(result.constraints[0].shadow_price / target, -2, 1e-3);
  }
}

TEST(Equalities, HoldAtFractionalOrder) {
  const Result result = optimum(steered(R"(
    order = 0.8
    controls.u = { range = [-inf, inf], cost = "u^2" }
    objective.burden = "0"
    constraints.total = "cumulative(u) == 3")"));
  EXPECT_NEAR(result.objective, 9, 1e-3);
}

TEST(Equalities, MustBeOnATotal) {
  for (const char* text : {"x == 1", "final(x) != 1"}) {
    EXPECT_THROW(steered(fmt::format("controls.u.range = [0, 1]\nconstraints.c = '{}'", text)),
                 InputError);
  }
}

TEST(Infeasible, NamesATargetOutOfReach) {
  const Result result = optimize(steered(R"(
    controls.u = { range = [0, inf], cost = "u^2" }
    objective.burden = "0"
    constraints.back = "final(x) == -1")"));
  EXPECT_FALSE(result.feasible);
  EXPECT_THAT(result.failure, HasSubstr("'back'"));
  EXPECT_THAT(result.failure, HasSubstr("against a target of -1"));
}

TEST(InfiniteRanges, MayLeaveNoOptimum) {
  EXPECT_THAT(optimize(steered("controls.u.range = [0, inf]\nobjective.final = '-x'")).failure,
              HasSubstr("u keeps growing"));
  // It is best to jump to x = 1/2 at once, for J = 3/4.
  const Result jump = optimize(steered(R"(
    controls.u = { range = [0, inf], cost = "u" }
    objective.burden = "(1 - x)^2")"));
  EXPECT_THAT(jump.failure, HasSubstr("impulse"));
  EXPECT_NEAR(jump.objective, 0.75, 1e-3);
}

TEST(WideRanges, DoNotStrandTheStartsWhereEveryoneIsVaccinated) {
  const auto within = [](double most) {
    return optimum(model::parse(fmt::format(R"(
      days = 200
      compartments = {{ S = 999900, I = 100 }}
      equations = {{ S = "-3e-7 * S * I - u * S", I = "3e-7 * S * I - 0.1 * I" }}
      controls.u = {{ range = [0, {}], cost = "2 * u * S" }}
      objective.burden = "I")",
                                            most)))
        .objective;
  };
  EXPECT_LT(within(100), within(0.5));
}

TEST(FreeEnd, HasAHamiltonianOfZero) {
  const Result result = optimum(stored("vaccination_time"));
  EXPECT_EQ(result.controls.times.back(), result.end);
  EXPECT_LT(linalg::max_abs(result.paths.hamiltonian), 2e-2);
  for (const double factor : {0.995, 1.005}) {
    const double end = factor * result.end;
    EXPECT_GT(optimum(stored("vaccination_time"), {.end = {{end, end}}}).objective,
              result.objective);
  }
}

TEST(FreeEnd, StopsAtItsBound) {
  const Result result = optimum(steered(R"(
    controls.u = { range = [0, 1], cost = "u^2" }
    objective.final = "-x"
    control.end = [0.5, 5])"));
  EXPECT_EQ(result.end, 5);
  EXPECT_NEAR(result.objective, -1.25, 1e-7);
}

TEST(FreeEnd, PassesJumpsEventsAndHolds) {
  const std::string race = R"(
    controls.u.range = [0, 1]
    objective.final = "t"
    control.end = [0.5, 5]
  )";
  const std::string goal = "constraints.there = 'final(x) >= 2.5'\n";
  EXPECT_NEAR(
      optimum(steered(race + "constraints.there = 'final(x) == 1.125'", "u * mod(t, 1)")).end, 2.5,
      1e-5);
  EXPECT_NEAR(optimum(steered(race + goal + "events.lift = { at = 1, set.x = 'x + 1' }")).end, 1.5,
              1e-5);
  const Result held = optimum(steered(race + goal), {.hold = 1});
  EXPECT_THAT(held.controls.times, testing::ElementsAre(0, 1, 2, testing::DoubleNear(2.5, 1e-5)));
}

TEST(FreeEnd, IsChecked) {
  const auto error = [](const std::string& rest) {
    return test::input_error(
        [&] { optimize(steered("controls.u.range = [0, 1]\nobjective.final = 'x'\n" + rest)); });
  };
  EXPECT_THAT(error("control.end = 3"), HasSubstr("the earliest and the latest"));
  EXPECT_THAT(error("control.end = [3, 1]"), HasSubstr("the earlier first"));
  EXPECT_THAT(error("control.end = [1, inf]"), HasSubstr("finite"));
  EXPECT_THAT(error("control.end = [1, 2]\norder = 0.9"), HasSubstr("cannot choose the end"));
}

TEST(TimeAllowance, IsSpentWhereItGainsMost) {
  // x rises to the threshold, keeps to it, and rises again for the last half.
  const Result result = optimum(steered(R"(
    controls.u.range = [-1, 1]
    objective.burden = "-x"
    constraints.over = "cumulative(x > 0.125) <= 0.5")"));
  EXPECT_NEAR(result.objective, -(0.125 - 0.125 * 0.125 / 2 + 0.125), 5e-4);
  EXPECT_NEAR(result.constraints[0].reached, 0.5, 1e-3);
}

TEST(Curves, FollowAnOutbreakThatFallsBetweenTheSamples) {
  const model::Model model = epidemic(R"(
    controls.u = { range = [0, 1e-9], cost = "u^2" }
    objective.burden = "I")")
                                 .with(std::array{Entry::of("days", 36500)});
  const Result result = optimum(model, {.hold = 3650});
  EXPECT_LT(linalg::max_abs(result.paths.states.column(1)), 1e4);
  EXPECT_NEAR(linalg::max_abs(result.curves.states.column(1)), 300'496, 1000);
}

TEST(Troughs, CountOnlyIfTheInfectedReturn) {
  const Problem problem =
      make_problem(epidemic("controls.u.range = [0, 1]\nobjective.burden = 'I'"), {});
  const Mesh mesh{.samples = {0, 1, 2}};
  const auto trough = [&](double last) {
    return deep_trough(problem, mesh, {.states = Matrix(3, 2, {1, 100, 1, 1e-20, 1, last})});
  };
  EXPECT_FALSE(trough(1e-19));
  EXPECT_NEAR(trough(10).value().decades, 21, 1e-9);
}

TEST(Large, AChainAgreesWithNewtonsMethod) {
  std::string text =
      "days = 100\ncontrols.u = { range = [0, 0.6], cost = '0.1 * u^2' }\n"
      "objective.burden = 'I44'\ncompartments.S = 0.99\ncompartments.I0 = 0.01\n"
      "flows.infection = 'S -> I0 : (1 - u) * 4 * S * I3'\nflows.out = 'I44 -> : 0.1 * I44'\n";
  for (int i = 1; i < 45; ++i)
    text +=
        fmt::format("compartments.I{0} = 0\nflows.f{0} = 'I{1} -> I{0} : 2 * I{1}'\n", i, i - 1);
  const Result newton = optimum(model::parse(text + "constraints.slack = 'final(S) <= 2'"));
  EXPECT_NEAR(optimum(model::parse(text)).objective / newton.objective, 1, 2e-3);
}

TEST(Conditions, OfAPeak) {
  const std::string text = derived(stored("peak_budget"));
  EXPECT_THAT(text, HasSubstr("gamma*lambda_I - rho_I"));
  EXPECT_THAT(text, HasSubstr("cumulative(rho_I) = w_peak"));
  EXPECT_THAT(text, HasSubstr("lambda_I(days) = 0"));
}

TEST(Conditions, OfAFreeEndAnEqualityAndAnInfiniteRange) {
  const Derivation derivation = derive(stored("free_time"));
  EXPECT_EQ(derivation.end.at(0).text, "Hamiltonian(end) = 0 if 0.01 < end < 30");
  EXPECT_EQ(derivation.transversality.at(0).text, "lambda_x(end) = eta_there");
  EXPECT_THAT(derivation.complementarity.at(0).text, HasSubstr("either sign"));
  const expr::Formula& control = derivation.controls.at(0).conditions.at(0);
  EXPECT_THAT(control.text, testing::EndsWith(" = -lambda_x/2"));
  EXPECT_THAT(control.latex, HasSubstr("u^{*}"));
  EXPECT_THAT(control.mathml, HasSubstr("<mo>*</mo>"));
  EXPECT_THAT(derived(stored("brachistochrone")), HasSubstr("Hamiltonian(end) + 1 = 0"));
}

}  // namespace
}  // namespace episteer::control
