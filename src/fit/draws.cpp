#include "fit/draws.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/progress.hpp"
#include "numerics/linalg/spectrum.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

constexpr std::uint64_t joint_stream = 5ULL << 32;

/// Goes through the rows in random order, and so takes each about equally often.
Matrix resampled(const Matrix& sample, std::size_t count, Random& random) {
  std::vector<std::size_t> order(sample.rows());
  std::iota(order.begin(), order.end(), 0);
  Matrix values(count, sample.columns());
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t next = i % order.size();
    std::swap(order[next], order[next + random.below(order.size() - next)]);
    std::ranges::copy(sample.row(order[next]), values.row(i).begin());
  }
  return values;
}

/// L with L Lᵀ = the covariance, which may be singular.
Matrix root_of(const Matrix& covariance) {
  linalg::SymmetricEigen eigen = linalg::symmetric_eigen(covariance);
  for (std::size_t k = 0; k < eigen.values.size(); ++k) {
    const double sd = std::sqrt(std::max(eigen.values[k], 0.0));
    for (std::size_t i = 0; i < eigen.values.size(); ++i) eigen.vectors(i, k) *= sd;
  }
  return eigen.vectors;
}

/// A draw beyond a bound is made again, since moving it to the bound would break its correlations.
/// Only where many estimates are at their bounds is the last try moved there.
Matrix drawn(const NormalApproximation& normal, const std::vector<Estimate>& estimates,
             std::size_t count, Random& random) {
  constexpr int most_tries = 50;
  const Matrix root = root_of(normal.covariance);
  Matrix values(count, estimates.size());
  for (std::size_t i = 0; i < count; ++i) {
    checkpoint();
    bool is_within = false;
    for (int tries = 0; tries < most_tries && !is_within; ++tries) {
      const double scale =
          1 / std::sqrt(stats::draw_variance_ratio(normal.degrees_of_freedom, random));
      const Vector step = stats::draw_normal(root, random);
      is_within = true;
      for (std::size_t j = 0; j < estimates.size(); ++j) {
        const double unit = normal.units[j];
        const double value =
            unit * std::sinh(std::asinh(estimates[j].value / unit) + scale * step[j]);
        values(i, j) = std::clamp(value, normal.bounds[j].lower, normal.bounds[j].upper);
        is_within = is_within && values(i, j) == value;
      }
    }
  }
  return values;
}

}  // namespace

JointDraws joint_draws(const Result& result, std::size_t count, std::uint64_t seed) {
  if (result.estimates.empty()) reject("the fit estimates nothing, so it has no draws");
  if (!result.joint) {
    reject("the fit has no joint draws, as its Hessian does not describe its uncertainty",
           "fit again with --mcmc or --bootstrap 200");
  }
  const JointDistribution& joint = *result.joint;
  Random random(seed, joint_stream);
  return {joint.source, mapped(result.estimates, &Estimate::name),
          joint.source == IntervalMethod::hessian
              ? drawn(joint.normal, result.estimates, count, random)
              : resampled(joint.sample, count, random)};
}

}  // namespace episteer::fit
