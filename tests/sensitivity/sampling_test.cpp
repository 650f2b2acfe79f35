#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "numerics/linalg/factor.hpp"
#include "numerics/stats/distributions.hpp"
#include "sensitivity/indices/indices.hpp"

namespace episteer::sensitivity {
namespace {

using linalg::Matrix;
using linalg::Vector;
using stats::LatinHypercube;
using stats::two_sided_p_value;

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
    alarms += std::ranges::count_if(indices, &Index::non_monotone);
  }
  EXPECT_NEAR(covered, 380, 13);
  EXPECT_EQ(alarms, 0);
}

}  // namespace
}  // namespace episteer::sensitivity
