#pragma once

#include <cmath>
#include <vector>

#include "numerics/linalg/matrix.hpp"
#include "numerics/stats/latin_hypercube.hpp"
#include "numerics/stats/sobol_points.hpp"

namespace episteer::sensitivity {

enum class Method { prcc, sobol };

/// A value with its 95% interval.
struct Estimate {
  double value = NAN;
  double lower = NAN;
  double upper = NAN;
};

/// What one factor does to an output. A method fills in only its own fields.
struct Index {
  Estimate prcc;
  double p_value = NAN;
  bool non_monotone = false;  ///< The output both rises and falls with the factor.
  Estimate first;
  Estimate total;
  bool significant = false;  ///< The PRCC or the total index is clearly not 0.

  /// The index that ranks the factors.
  [[nodiscard]] Estimate ranking_index(Method method) const {
    return method == Method::prcc ? prcc : total;
  }
};

/// The indices of one output at one time.
struct Indices {
  std::vector<Index> by_factor;  ///< Empty if the output does not vary.
  double mean = NAN;
  double sd = NAN;
  double rank_r_squared = NAN;  ///< The share of the variance in ranks that PRCC accounts for.

  /// Whether the spread is more than rounding would give. Ranking noise would be meaningless.
  [[nodiscard]] bool varies() const { return sd > 1e-11 * std::abs(mean); }
};

/// The fewest samples that leave a partial correlation some degrees of freedom.
constexpr std::size_t least_prcc_samples(std::size_t factors) { return factors + 5; }

/// `outputs` has a row for each output, and a column for each point. Columns of NaN are left out.
std::vector<Indices> partial_rank_correlations(const stats::LatinHypercube& design,
                                               linalg::Matrix outputs);

/// Estimates first-order and total indices. Only sums are kept, so memory does not grow.
class SobolEstimator {
 public:
  static constexpr std::size_t least_samples = 16;
  static constexpr std::size_t most_factors = stats::SobolPoints::most_dimensions / 2;

  SobolEstimator(std::size_t factors, std::size_t outputs, std::uint64_t seed);

  [[nodiscard]] std::size_t runs_per_sample() const { return factors_ + 2; }
  /// Where in the unit cube this run is made.
  [[nodiscard]] linalg::Vector point(std::size_t run) const;

  /// Takes the runs of whole samples, a row each. A sample with a NaN is left out.
  void add(std::size_t first_run, const linalg::Matrix& runs);
  [[nodiscard]] std::size_t left_out() const { return left_out_; }
  /// Each output gets one.
  [[nodiscard]] std::vector<Indices> indices() const;

 private:
  std::size_t factors_;
  std::uint64_t seed_;
  stats::SobolPoints points_;
  linalg::Vector origins_;  ///< Taken off the outputs, so that sums of squares do not cancel.
  std::vector<linalg::Matrix> sums_;  ///< Each output has a row for each group of samples.
  std::size_t left_out_ = 0;
};

}  // namespace episteer::sensitivity
