#include <gtest/gtest.h>

#include "numerics/linalg/factor.hpp"
#include "numerics/linalg/spectrum.hpp"

namespace episteer::linalg {
namespace {

TEST(Lu, SolvesASystemThatNeedsPivoting) {
  const Lu lu(Matrix(2, 2, {0, 2, 4, 1}));
  EXPECT_EQ(lu.solve(Vector{6, 11}), (Vector{2, 3}));
}

TEST(Cholesky, RefusesAnIndefiniteMatrix) {
  EXPECT_FALSE(cholesky(Matrix(2, 2, {1, 2, 2, 1})));
  EXPECT_EQ((*cholesky(Matrix(2, 2, {4, 2, 2, 10})))(1, 1), 3);
}

TEST(Spectrum, IsAccurateWhenRowsDifferWidelyInScale) {
  const auto pairs = eigenpairs(Matrix(2, 2, {2, 1e15, 1e-15, 2}));
  EXPECT_NEAR(pairs[0].value.real(), 3, 1e-13);
  EXPECT_NEAR(pairs[1].value.real(), 1, 1e-13);
  EXPECT_NEAR(pairs[0].vector[1].real(), 1e-15, 1e-27);
}

}  // namespace
}  // namespace episteer::linalg
