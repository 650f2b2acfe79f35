#pragma once

#include "numerics/linalg/matrix.hpp"
#include "numerics/stats/sobol_points.hpp"
#include "sensitivity/indices/indices.hpp"

namespace episteer::sensitivity {

/// First-order and total indices by the design of Saltelli and others (2010). Each sample is
/// `factors + 2` runs: at two independent points A and B, then at A with each factor in turn
/// taken from B. Only sums are kept, so memory does not grow with the samples.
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
  /// For each output.
  [[nodiscard]] std::vector<Indices> indices() const;

 private:
  std::size_t factors_;
  std::uint64_t seed_;
  stats::SobolPoints points_;
  linalg::Vector origins_;  ///< Taken off the outputs, so that sums of squares do not cancel.
  std::vector<linalg::Matrix> sums_;  ///< For each output, a row for each group of samples.
  std::size_t left_out_ = 0;
};

}  // namespace episteer::sensitivity
