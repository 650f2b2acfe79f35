#include "control/interior_point/barrier.hpp"

#include <cmath>

#include <gtest/gtest.h>

#include "control/shooting/rollout.hpp"

namespace episteer::control {
namespace {

/// dy/dt = u in two stages, with J = 1 and g = 2 y(1) - 1. The barrier only reads the trajectory,
/// so a test may set u and g apart.
class BarrierTest : public testing::Test {
 protected:
  void centre(double mu) {
    barrier.set_barrier_parameter(mu, trajectory, Matrix(2, 1, {1, 1}));
    barrier.centre_multipliers(trajectory);
  }

  /// Compares a term with differences of the merit function in one of the trajectory's numbers.
  void expect_derivatives(double& argument, const QuadraticTerm& term) {
    constexpr double h = 1e-4;
    const double centre = argument;
    const auto merit = [&](double shift) {
      argument = centre + shift;
      return barrier.merit(trajectory);
    };
    EXPECT_NEAR(term.slope, (merit(h) - merit(-h)) / (2 * h), 1e-6);
    EXPECT_NEAR(term.curvature, (merit(h) + merit(-h) - 2 * merit(0)) / (h * h), 1e-5);
    argument = centre;
  }

  double& excess() { return trajectory.point_terms[0]; }

  Problem problem = make_problem(model::parse(R"(
    days = 1
    compartments.y = 0
    equations.y = "u"
    controls.u = { range = [0, 2] }
    objective.burden = "1"
    constraints.cap = "final(y) <= 0.5")"),
                                 std::array<std::size_t, 1>{0});
  Mesh mesh = make_mesh(problem, {0, 0.5, 1}, false);
  Transcription nlp{problem, mesh, Functions(problem)};
  DiscreteTrajectory trajectory = first_trajectory(nlp, Matrix(2, 1, {0.2, 0.4}), 1e-8).value();
  Barrier barrier{nlp, trajectory};
};

TEST_F(BarrierTest, OnTheCentralPathItsTermsAreTheMeritFunctionsDerivatives) {
  ASSERT_NEAR(excess(), -0.4, 1e-12);
  centre(0.05);
  const MeritTerms terms = barrier.terms(trajectory);
  expect_derivatives(trajectory.controls(0, 0), terms.controls[0]);
  expect_derivatives(trajectory.controls(1, 0), terms.controls[1]);
  expect_derivatives(excess(), terms.point_terms[0]);
}

TEST_F(BarrierTest, CentredMultipliersMeetComplementarity) {
  centre(1e-6);
  EXPECT_NEAR(barrier.multipliers()[0] * -excess(), 1e-6, 1e-10);
  EXPECT_EQ(barrier.multipliers().back(), 1);
}

TEST_F(BarrierTest, TendsToTheL1Penalty) {
  centre(1e-8);
  EXPECT_NEAR(barrier.merit(trajectory), 1, 1e-6);
  EXPECT_FALSE(barrier.is_violated(trajectory));
  excess() = 0.3;
  EXPECT_NEAR(barrier.merit(trajectory), 1.3, 1e-6);  // ρ starts at the size of J.
  EXPECT_TRUE(barrier.is_violated(trajectory));
}

TEST_F(BarrierTest, AMultiplierStaysBetweenZeroAndThePenaltyWeight) {
  for (const double change : {-1e9, 1e9}) {
    centre(0.05);
    barrier.update_multipliers(trajectory, {.controls = Matrix(2, 1), .point_terms = {change, 0}});
    EXPECT_GT(barrier.multipliers()[0], 0);
    EXPECT_LT(barrier.multipliers()[0], 1);
  }
}

TEST_F(BarrierTest, ALastingViolationExhaustsThePenalty) {
  excess() = 0.3;
  int rounds = 0;
  for (; rounds < 20 && !barrier.penalty_exhausted(); ++rounds) {
    centre(1e-4);
    barrier.update_multipliers(trajectory, {.controls = Matrix(2, 1), .point_terms = {0, 0}});
    barrier.update_penalty_weights(trajectory);
  }
  EXPECT_TRUE(barrier.penalty_exhausted());
  EXPECT_GE(rounds, 7);  // ρ grows tenfold each time.
}

}  // namespace
}  // namespace episteer::control
