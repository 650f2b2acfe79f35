#include <algorithm>
#include <cmath>
#include <set>

#include <gmock/gmock.h>

#include "base/context.hpp"
#include "numerics/stats/distributions.hpp"
#include "numerics/stats/latin_hypercube.hpp"
#include "numerics/stats/metropolis.hpp"
#include "numerics/stats/quantiles.hpp"
#include "numerics/stats/sample.hpp"
#include "numerics/stats/sobol_points.hpp"

namespace episteer::stats {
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

TEST(Distribution, HasTheDensityThatItsQuantilesImply) {
  for (const Distribution each : {Distribution{Kind::uniform, 2, 6},
                                  {Kind::log_uniform, 1, 100},
                                  {Kind::triangular, 0, 4, 1},
                                  {Kind::normal, 0, 9, 1, 2}}) {
    // The density is the reciprocal of the quantile function's slope, so this is constant.
    const auto constant = [&](double p) {
      return each.log_density(each.quantile(p)) +
             std::log(each.quantile(p + 1e-6) - each.quantile(p - 1e-6));
    };
    EXPECT_NEAR(constant(0.1), constant(0.8), 1e-6) << each.names().family;
    EXPECT_EQ(each.log_density(each.high + 1), -HUGE_VAL);
  }
}

TEST(Distribution, HasTheKnownModes) {
  const auto slope = [](const Distribution& each, double x) {
    return (each.log_density(x + 1e-6) - each.log_density(x - 1e-6)) / 2e-6;
  };
  EXPECT_NEAR(slope({Kind::lognormal, 0, HUGE_VAL, 3, 0.5}, 3 * std::exp(-0.25)), 0, 1e-7);
  EXPECT_NEAR(slope({Kind::gamma, 0, HUGE_VAL, 5, 2}, 2), 0, 1e-7);
  EXPECT_NEAR(slope({Kind::beta, 0, 1, 2, 4}, 0.25), 0, 1e-7);
}

TEST(Distribution, HasTheTabulatedValues) {
  EXPECT_NEAR(normal_quantile(0.975), 1.959964, 1e-6);
  EXPECT_NEAR(student_quantile(0.975, 10), 2.228139, 1e-6);
  EXPECT_NEAR(log_gamma(6), std::log(120), 1e-14);
}

TEST(Sample, RanksTiesAlikeAndPassesOverGaps) {
  Vector sample{7, NAN, 2, 7, 9};
  replace_by_ranks(sample);
  EXPECT_THAT(sample, testing::ElementsAre(1.5, testing::IsNan(), 0, 1.5, 3));
  EXPECT_DOUBLE_EQ(quantile({4, 1, 2}, 0.625), 3);
}

TEST(Metropolis, SamplesAGammaDistributionFromAPoorProposal) {
  const Distribution target{Kind::gamma, 0, HUGE_VAL, 6, 2};
  const auto density = [&](std::span<const double> x) { return target.log_density(x[0]); };
  for (const Matrix& chain : sample_chains(density, {{1}, {1, 1, {0.1}}}, 2, 4000, 1)) {
    EXPECT_NEAR(mean(chain.values()), 3, 0.1);
    EXPECT_NEAR(variance(chain.values()), 1.5, 0.2);
  }
}

TEST(Metropolis, MeasuresTheMixingOfKnownChains) {
  Matrix chains(4, 5000);
  Random random(3);
  for (std::size_t k = 0; k < chains.rows(); ++k) {
    double last = 0;
    for (double& value : chains.row(k)) last = value = 0.8 * last + random.normal();
  }
  EXPECT_NEAR(diagnose_chains(chains).effective_size, 20000 * 0.2 / 1.8, 350);
  EXPECT_LT(diagnose_chains(chains).r_hat, 1.01);
  for (double& value : chains.row(0)) value += 3;
  EXPECT_GT(diagnose_chains(chains).r_hat, 1.1);
}

TEST(Sample, CanBeStoppedInTheMiddleOfASort) {
  Vector sample = linalg::linspace(1, 0, 100'000);
  const std::atomic<bool> stop = true;
  const ContextScope scope(Context{.stop = &stop});
  EXPECT_THROW(replace_by_ranks(sample), Stopped);
}

}  // namespace
}  // namespace episteer::stats
