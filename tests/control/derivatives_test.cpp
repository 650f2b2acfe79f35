#include <cmath>

#include <gtest/gtest.h>

#include "base/random.hpp"
#include "control/interior_point/riccati.hpp"
#include "control/mesh.hpp"
#include "control/pontryagin/derivation.hpp"
#include "control/shooting/rollout.hpp"
#include "expr/walk.hpp"

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

constexpr std::string_view tangled = R"-(
  days = 4
  compartments = { S = 0.9, I = 0.1, R = 0.2 }
  parameters.k = 1
  definitions.N = "S + I + R"
  [flows]
  infection = "S -> I : exp(-u) * 2 * S * I / N"
  recovery = "I -> R : k * I * (1 + u * v)"
  vaccination = "S -> R : v * S * (1 + sin(t) / 2)"
  [controls]
  u = { range = [0, 1], cost = "u^2 * S" }
  v = { range = [0, 1], cost = "v^2" }
  [objective]
  burden = "I^2"
  final = "S * I"
  [constraints]
  doses = "vaccination <= 1"
  stock = "cumulative(vaccination) <= 1"
)-";

/// They fall at the start, on a knot, between knots and at the end.
constexpr std::string_view pulses = R"-(
  [events]
  campaign = { at = [0, 2, 2.3, 4], move = "S -> R : S * I / (1 + I)" }
  faster = { at = 2, set = { k = "k * (1 + R)" } }
)-";

/// J + Σ multiplier · excess at random controls: by a linear mesh or not, stiff or not, and with
/// events or not.
class Lagrangian : public testing::TestWithParam<std::tuple<bool, bool, bool>> {
 protected:
  Lagrangian() {
    Random random(7);
    for (double& value : controls.values()) value = random.uniform(0.2, 0.8);
    for (double& value : multipliers) value = random.uniform(0, 0.02);
    multipliers.back() = 1;
    trajectory = first_trajectory(nlp, controls, 1e-5).value();
  }

  DiscreteTrajectory moved(double length, const Matrix& direction) {
    return roll_out(nlp, open_loop(controls + length * direction), trajectory, 1).value();
  }

  Matrix gradient(const DiscreteTrajectory& at) {
    return solve_adjoint(nlp, at, multipliers).gradient;
  }

  bool stiff = std::get<1>(GetParam());
  Problem problem =
      make_problem(model::parse(std::string(tangled).append(std::get<2>(GetParam()) ? pulses : ""))
                       .with(std::array{model::Entry::of("k", stiff ? 1e5 : 1)}),
                   std::array<std::size_t, 2>{0, 1});
  Mesh mesh = make_mesh(problem, {0, 0.5, 2, 3, 4}, std::get<0>(GetParam()));
  Transcription nlp{problem, mesh, Functions(problem)};
  Matrix controls{mesh.values(), 2};
  Vector multipliers = Vector(nlp.point_terms.size());
  DiscreteTrajectory trajectory;
};

TEST_P(Lagrangian, GradientMatchesDifferences) {
  ASSERT_EQ(trajectory.method->implicit(), stiff);
  const Matrix exact = gradient(trajectory);
  for (std::size_t i = 0; i < exact.values().size(); ++i) {
    Matrix direction(controls.rows(), 2);
    direction.values()[i] = 1;
    const auto value = [&](double length) {
      const DiscreteTrajectory at = moved(length, direction);
      return at.objective - at.point_terms.back() + linalg::dot(at.point_terms, multipliers);
    };
    EXPECT_NEAR(exact.values()[i], (value(1e-4) - value(-1e-4)) / 2e-4, 1e-7);
  }
}

TEST_P(Lagrangian, RiccatiStepSolvesNewtonsEquations) {
  constexpr double damping = 3;
  std::vector<StageExpansion> stages;
  expand_stages(nlp, trajectory, solve_adjoint(nlp, trajectory, multipliers), multipliers, stages);
  MeritTerms terms{.controls =
                       std::vector(controls.values().size(), QuadraticTerm{.curvature = damping})};
  for (const double multiplier : multipliers) terms.point_terms.push_back({.slope = multiplier});
  const Matrix step = newton_step(nlp, stages, terms).value().controls;

  const Matrix curved = 500 * (gradient(moved(1e-3, step)) - gradient(moved(-1e-3, step)));
  EXPECT_GT(linalg::max_abs(step.values()), 0.01);
  EXPECT_LT(linalg::max_abs((curved + damping * step + gradient(trajectory)).values()), 1e-6);
}

INSTANTIATE_TEST_SUITE_P(Meshes, Lagrangian,
                         testing::Combine(testing::Bool(), testing::Bool(), testing::Bool()));

TEST(Derivation, PrintsConditionsThatTheNumericalSolutionMeets) {
  const std::string text(tangled.substr(0, tangled.find("[constraints]")));
  const model::Model model = model::parse(text);
  const Result result = optimize(model);
  const Paths& paths = result.paths;
  const std::size_t k = paths.times.size() / 4 * 2 + 1;  // The middle of an interval.
  const Mesh mesh{.knots = result.controls.times, .linear = true};
  const Vector controls =
      controls_in(mesh, result.controls.values, interval_at(mesh, paths.times[k]), paths.times[k]);

  // Read each printed formula back, in a model in which the costates are parameters.
  const Derivation derivation = derive(model);
  std::string extended = text;
  Vector values{paths.times[k], controls[0], controls[1]};
  for (std::size_t i = 0; i < 3; ++i) {
    extended.insert(0, "parameters.lambda_" + model.compartments[i].name + " = " +
                           std::to_string(paths.costates(k, i)) + "\n");
    values.push_back(paths.states(k, i));
  }
  const model::Model reader = model::parse(extended);
  Nodes inputs{reader.time, reader.controls[0].node, reader.controls[1].node};
  for (const Node state : reader.states()) inputs.push_back(state);
  const auto right_side = [&](const expr::Formula& formula) {
    expr::Graph graph = reader.graph;
    const Node node = reader.scalar(
        graph, model::Entry::of("formula", formula.text.substr(formula.text.find('=') + 1)));
    return expr::evaluate(graph, node, inputs, values);
  };

  EXPECT_NEAR(right_side(derivation.hamiltonian), paths.hamiltonian[k], 1e-5);
  for (std::size_t i = 0; i < 3; ++i) {
    const double slope = (paths.costates(k + 1, i) - paths.costates(k - 1, i)) /
                         (paths.times[k + 1] - paths.times[k - 1]);
    EXPECT_NEAR(right_side(derivation.adjoint_equations[i]), slope, 1e-3);
  }
  EXPECT_EQ(derivation.transversality[0].text, "lambda_S(days) = I");
  EXPECT_EQ(derivation.controls[0].kind, Characterisation::Kind::implicit);
  EXPECT_NEAR(right_side(derivation.controls[1].conditions[0]), controls[1], 1e-3);
}

}  // namespace
}  // namespace episteer::control
