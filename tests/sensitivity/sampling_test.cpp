#include <algorithm>
#include <cmath>
#include <set>

#include <gmock/gmock.h>

#include "base/random.hpp"
#include "numerics/linalg/factor.hpp"
#include "sensitivity/indices/prcc.hpp"
#include "sensitivity/sampling/distribution.hpp"
#include "sensitivity/sampling/quantiles.hpp"
#include "sensitivity/sampling/sobol_points.hpp"

namespace episteer::sensitivity {
namespace {

using linalg::Matrix;
using linalg::Vector;
using Kind = Distribution::Kind;

TEST(Distribution, HasTheKnownQuantiles) {
  EXPECT_DOUBLE_EQ((Distribution{Kind::uniform, 2, 6}).quantile(0.25), 3);
  EXPECT_NEAR((Distribution{Kind::log_uniform, 1, 1e4}).quantile(0.75), 1000, 1e-9);
  EXPECT_DOUBLE_EQ((Distribution{Kind::triangular, 0, 4, 1}).quantile(0.25), 1);
  EXPECT_DOUBLE_EQ((Distribution{Kind::triangular, 0, 4, 1}).quantile(1 - 1.0 / 12), 3);
  EXPECT_NEAR((Distribution{Kind::normal, -HUGE_VAL, HUGE_VAL, 10, 2}).quantile(0.975), 13.919928,
              1e-6);
  // The median of a half-normal distribution is the normal's upper quartile.
  EXPECT_NEAR((Distribution{Kind::normal, 0, HUGE_VAL, 0, 1}).quantile(0.5), 0.6744898, 1e-7);
}

TEST(Distribution, GivesStudentsPValues) {
  EXPECT_NEAR(two_sided_p_value(1, 1), 0.5, 1e-14);
  EXPECT_NEAR(two_sided_p_value(-2.228139, 10), 0.05, 1e-7);
}

TEST(LatinHypercube, HasOnePointInEverySlice) {
  for (const std::size_t size : {1, 2, 7, 256, 257, 1000}) {
    const LatinHypercube design(size, 3, size);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      std::set<std::size_t> slices;
      for (std::size_t i = 0; i < size; ++i) slices.insert(design.point(i)[axis] * size);
      EXPECT_EQ(slices.size(), size);
      EXPECT_LT(*slices.rbegin(), size);
    }
  }
}

TEST(LatinHypercube, CorrelatesItsAxesAsRandomShufflesWould) {
  constexpr std::size_t size = 100;
  constexpr int designs = 1000;
  double mean_square = 0;
  for (int seed = 0; seed < designs; ++seed) {
    const LatinHypercube design(size, 2, seed);
    double rho = 1;
    for (std::size_t i = 0; i < size; ++i) {
      const double gap = 1.0 * design.slice(i, 0) - design.slice(i, 1);
      rho -= 6 * gap * gap / (size * (size * size - 1));
    }
    mean_square += rho * rho / designs;
  }
  EXPECT_NEAR(mean_square * (size - 1), 1, 0.15);
}

TEST(SobolPoints, FillEveryBoxOfANet) {
  const SobolPoints points(5, 3);
  for (const int columns : {1, 4, 16, 256}) {
    std::set<std::pair<int, int>> boxes;
    for (std::uint32_t i = 0; i < 256; ++i) {
      boxes.emplace(points.coordinate(i, 0) * columns, points.coordinate(i, 1) * 256 / columns);
    }
    EXPECT_EQ(boxes.size(), 256);
  }
  EXPECT_NE(points.coordinate(9, 4), SobolPoints(5, 4).coordinate(9, 4));
}

TEST(StreamedQuantiles, AreExactWithinTheCapacity) {
  StreamedQuantiles quantiles(10);
  EXPECT_TRUE(std::isnan(quantiles.at(Vector{0.5})[0]));
  for (const double value : Vector{8, NAN, 1, 4, 2}) quantiles.add(value);
  EXPECT_THAT(quantiles.at(Vector{0, 0.25, 0.5, 1}), testing::ElementsAre(1, 1.75, 3, 8));
}

TEST(StreamedQuantiles, FollowASkewedStreamWithATieAtZero) {
  StreamedQuantiles quantiles(256);
  Random random(1);
  Vector all(100'001);
  for (double& value : all) {
    value = random.uniform() < 0.3 ? 0 : std::exp(3 * random.normal());
    quantiles.add(value);
  }
  std::ranges::sort(all);
  const Vector found = quantiles.at(Vector{0.29, 0.5, 0.75, 0.975});
  EXPECT_EQ(found[0], 0);
  EXPECT_NEAR(found[1] / all[50'000], 1, 0.005);
  EXPECT_NEAR(found[2] / all[75'000], 1, 0.005);
  EXPECT_NEAR(found[3] / all[97'500], 1, 0.05);
}

Vector ranks_of(const Vector& values) {
  Vector ranks;
  for (const double value : values) {
    const auto below = std::ranges::count_if(values, [&](double other) { return other < value; });
    ranks.push_back(below + std::ranges::count(values, value) / 2.0);
  }
  return ranks;
}

/// What least squares on the rows of `regressors` leaves of y.
Vector residuals(const Matrix& regressors, Vector y) {
  const Matrix columns = transpose(regressors);
  linalg::add_scaled(y, -1, columns * linalg::Lu(regressors * columns).solve(regressors * y));
  return y;
}

/// By the definition: the correlation of two sets of residuals.
double textbook_prcc(const std::vector<Vector>& factors, const Vector& output, std::size_t j) {
  Matrix others(factors.size(), output.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    std::ranges::copy(i == j ? Vector(output.size(), 1) : ranks_of(factors[i]),
                      others.row(i).begin());
  }
  const Vector x = residuals(others, ranks_of(factors[j]));
  const Vector y = residuals(others, ranks_of(output));
  return linalg::dot(x, y) / (linalg::norm(x) * linalg::norm(y));
}

TEST(Prcc, AgreesWithItsDefinitionDespiteTiesAndFailures) {
  const LatinHypercube design(200, 4, 5);
  Matrix outputs(1, design.size());
  std::vector<Vector> factors(4);
  Vector kept;
  for (std::size_t i = 0; i < design.size(); ++i) {
    const Vector x = design.point(i);
    outputs(0, i) = x[0] + x[3] > 1.5 ? NAN : std::round(8 * x[0] * x[1] - 2 * x[2]);
    if (std::isnan(outputs(0, i))) continue;
    kept.push_back(outputs(0, i));
    for (std::size_t j = 0; j < 4; ++j) factors[j].push_back(x[j]);
  }
  ASSERT_LT(kept.size(), 190);
  const Indices indices = partial_rank_correlations(design, outputs)[0];
  const double freedom = kept.size() - 5;
  for (std::size_t j = 0; j < 4; ++j) {
    const double r = textbook_prcc(factors, kept, j);
    EXPECT_NEAR(indices.by_factor[j].prcc.value, r, 1e-10);
    EXPECT_NEAR(indices.by_factor[j].p_value,
                two_sided_p_value(r * std::sqrt(freedom / (1 - r * r)), freedom), 1e-9);
  }
}

TEST(Prcc, CoversAnInertFactorNineteenTimesInTwentyWithoutFalseAlarms) {
  int covered = 0;
  int alarms = 0;
  for (int seed = 0; seed < 400; ++seed) {
    const LatinHypercube design(100, 3, seed);
    Matrix outputs(1, design.size());
    for (std::size_t i = 0; i < design.size(); ++i) {
      outputs(0, i) = design.point(i)[0] / (1 + design.point(i)[1]);
    }
    const std::vector<Index> indices = partial_rank_correlations(design, outputs)[0].by_factor;
    covered += static_cast<int>(indices[2].prcc.lower < 0 && indices[2].prcc.upper > 0);
    alarms += std::ranges::count_if(indices, &Index::turns);
  }
  EXPECT_NEAR(covered, 380, 13);
  EXPECT_EQ(alarms, 0);
}

}  // namespace
}  // namespace episteer::sensitivity
