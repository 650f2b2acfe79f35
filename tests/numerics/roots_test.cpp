#include "numerics/optim/roots.hpp"

#include <numbers>

#include <gtest/gtest.h>

namespace episteer::optim {
namespace {

TEST(Bisect, HalvesTheBracketInEitherOrder) {
  const auto exceeds = [](double x) { return x * x > 2; };
  EXPECT_EQ(bisect(1, 2, 3, exceeds), std::pair(1.375, 1.5));
  EXPECT_EQ(bisect(-1, -2, 3, exceeds), std::pair(-1.375, -1.5));
}

TEST(Bisect, StopsAtNeighbouringDoubles) {
  int calls = 0;
  const auto [before, after] = bisect(0, 1, 1000, [&](double x) { return ++calls, x >= 0.3; });
  EXPECT_EQ(after, 0.3);
  EXPECT_EQ(before, std::nextafter(0.3, 0));
  EXPECT_LE(calls, 54);
}

TEST(RootBetween, FindsARootButNotAJump) {
  const auto cosine = [](double x) { return std::cos(x); };
  EXPECT_NEAR(root_between(cosine, 0, 3, 1e-15).value(), std::numbers::pi / 2, 1e-15);
  EXPECT_FALSE(root_between(cosine, 0, 1, 1e-15));
  EXPECT_FALSE(root_between([](double x) { return x < 0.3 ? -1.0 : 1.0; }, 0, 1, 1e-15));
}

}  // namespace
}  // namespace episteer::optim
