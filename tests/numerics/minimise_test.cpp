#include <cmath>

#include <gtest/gtest.h>

#include "base/context.hpp"
#include "numerics/optim/levenberg_marquardt.hpp"
#include "numerics/optim/minimise_scalar.hpp"

namespace episteer::optim {
namespace {

Residuals rosenbrock() {
  return [](std::span<const double> p) {
    return Linearisation{
        {10 * (p[1] - p[0] * p[0]), 1 - p[0]}, {2, 2, {-20 * p[0], 10, -1, 0}}, 1e-24};
  };
}

TEST(LevenbergMarquardt, FollowsACurvedValley) {
  const auto minimum =
      levenberg_marquardt(rosenbrock(), {{-5, -5}, {5, 5}}, {-1.2, 1}, {.evaluations = 60});
  EXPECT_TRUE(minimum->converged);
  EXPECT_NEAR(minimum->point[0], 1, 1e-9);
  EXPECT_NEAR(minimum->point[1], 1, 1e-9);
}

TEST(LevenbergMarquardt, EndsExactlyOnABound) {
  const auto minimum = levenberg_marquardt(rosenbrock(), {{-5, -5}, {0.5, 5}}, {-1.2, 1});
  EXPECT_TRUE(minimum->converged);
  EXPECT_EQ(minimum->point[0], 0.5);
  EXPECT_NEAR(minimum->point[1], 0.25, 1e-6);
}

TEST(LevenbergMarquardt, DoesNotCallAWallOrAnEmptyBudgetConvergence) {
  const Residuals walled = [](std::span<const double> p) -> std::optional<Linearisation> {
    if (p[0] > 1) return {};
    return Linearisation{{p[0] - 3}, {1, 1, {1}}};
  };
  EXPECT_FALSE(levenberg_marquardt(walled, {{-5}, {5}}, {0})->converged);
  EXPECT_FALSE(levenberg_marquardt(walled, {{-5}, {5}}, {2}));
  EXPECT_FALSE(levenberg_marquardt(rosenbrock(), {{-5, -5}, {5, 5}}, {-1.2, 1}, {.evaluations = 3})
                   ->converged);
}

TEST(ScalarMinimum, IsWhereTheDerivativeVanishes) {
  const auto f = [](double x) { return std::exp(x) - 2 * x; };
  EXPECT_NEAR(golden_section_minimum(f, -3, 5, 1e-6), std::log(2), 1e-6);
  EXPECT_NEAR(brent_minimum(f, -3, 5, 24).first, std::log(2), 1e-6);
  EXPECT_NEAR(golden_section_minimum(f, 1, 5, 1e-6), 1, 1e-6);
}

TEST(Box, ProjectsOntoItself) {
  const Box box{{0, 1}, {2, 1}};
  EXPECT_EQ(box.clamped({3, 0}), (linalg::Vector{2, 1}));
  EXPECT_TRUE(box.contains({2, 1}));
  EXPECT_FALSE(box.contains({NAN, 1}));
}

TEST(LevenbergMarquardt, CanBeStopped) {
  const std::atomic<bool> stop = true;
  const ContextScope scope(Context{.stop = &stop});
  EXPECT_THROW(levenberg_marquardt(rosenbrock(), {{-5, -5}, {5, 5}}, {-1.2, 1}), Stopped);
}

}  // namespace
}  // namespace episteer::optim
