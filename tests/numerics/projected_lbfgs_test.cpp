#include "numerics/optim/projected_lbfgs.hpp"

#include <cmath>

#include <gtest/gtest.h>

namespace episteer::optim {
namespace {

constexpr LbfgsOptions tight{.tolerance = 1e-9, .least_gain = 0, .most_iterations = 500};

std::optional<Evaluation> rosenbrock_valley(std::span<const double> p) {
  const double across = p[1] - p[0] * p[0];
  return Evaluation{.value = 100 * across * across + (1 - p[0]) * (1 - p[0]),
                    .scale = 1,
                    .gradient = {-400 * p[0] * across - 2 * (1 - p[0]), 200 * across},
                    .curvature = {200, 200}};
}

TEST(ProjectedLbfgs, FollowsACurvedValley) {
  const LbfgsResult result =
      projected_lbfgs(rosenbrock_valley, {{-2, -2}, {2, 2}}, {-1.2, 1}, tight);
  EXPECT_NEAR(result.point[0], 1, 1e-5);
  EXPECT_NEAR(result.point[1], 1, 1e-5);
  EXPECT_LT(result.iterations, 100);  // Steepest descent takes thousands.
}

TEST(ProjectedLbfgs, EndsExactlyOnAnActiveBound) {
  const LbfgsResult result =
      projected_lbfgs(rosenbrock_valley, {{-2, -2}, {0.5, 2}}, {-1.2, 1}, tight);
  EXPECT_EQ(result.point[0], 0.5);
  EXPECT_NEAR(result.point[1], 0.25, 1e-7);
  EXPECT_LE(result.stationarity, tight.tolerance);
}

TEST(ProjectedLbfgs, LengthensItsStepsOnALinearObjective) {
  const auto slope = [](std::span<const double> p) { return Evaluation{-p[0], 1, {-1}, {1}}; };
  const LbfgsResult result = projected_lbfgs(slope, {{0}, {1e6}}, {0}, tight);
  EXPECT_EQ(result.point[0], 1e6);
  EXPECT_LT(result.iterations, 15);
}

TEST(ProjectedLbfgs, BacksAwayFromWhereTheObjectiveDoesNotExist) {
  const auto objective = [](std::span<const double> p) -> std::optional<Evaluation> {
    if (p[0] <= 0) return {};
    return Evaluation{p[0] - std::log(p[0]), 1, {1 - 1 / p[0]}, {0.01}};
  };
  EXPECT_NEAR(projected_lbfgs(objective, {{-10}, {10}}, {5}, tight).point[0], 1, 1e-6);
}

}  // namespace
}  // namespace episteer::optim
