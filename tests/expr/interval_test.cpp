#include "expr/interval.hpp"

#include <algorithm>

#include <gtest/gtest.h>

#include "base/random.hpp"

namespace episteer::expr {
namespace {

Interval random_interval(Random& random) {
  const double ends[] = {-HUGE_VAL, -3, -1, -0.5, 0, 0, 0.5, 1, 2, 7, HUGE_VAL};
  const double low = ends[random.below(std::size(ends) - 1)];
  return {low, std::max(low, ends[1 + random.below(std::size(ends) - 1)])};
}

double random_point(Random& random, Interval within) {
  return std::clamp(random.uniform(-9, 9), within.low, within.high);
}

TEST(Interval, HoldsEveryFiniteValueOfEveryOperation) {
  Random random(1, 0);
  for (int trial = 0; trial < 100'000; ++trial) {
    const auto op = static_cast<Op>(random.below(static_cast<int>(Op::choose) + 1));
    const std::array ranges{random_interval(random), random_interval(random),
                            random_interval(random)};
    const double value = apply(op, random_point(random, ranges[0]), random_point(random, ranges[1]),
                               random_point(random, ranges[2]));
    if (!std::isfinite(value)) continue;
    ASSERT_TRUE(enclose(op, ranges[0], ranges[1], ranges[2]).holds(value)) << "trial " << trial;
  }
}

TEST(Interval, KnowsTheSignOfAShareOfAnUnboundedPopulation) {
  const Interval people{0, HUGE_VAL};
  EXPECT_EQ(enclose(Op::divide, people, people).low, 0);
  EXPECT_EQ(enclose(Op::divide, {1, 2}, {4, HUGE_VAL}).high, 0.5);
  EXPECT_EQ(enclose(Op::divide, {1, 2}, {-HUGE_VAL, 0}).high, 0);
}

}  // namespace
}  // namespace episteer::expr
