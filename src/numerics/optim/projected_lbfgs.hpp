#pragma once

#include <functional>
#include <optional>

#include "numerics/linalg/matrix.hpp"

namespace episteer::optim {

/// What is known of the objective at one point.
struct Evaluation {
  double value;
  double scale;  ///< What a change in the value is small against.
  linalg::Vector gradient;
  linalg::Vector curvature;  ///< A rough diagonal of the Hessian; 0 where the gradient must be.
};

/// Nothing where the objective cannot be computed.
using SmoothObjective = std::function<std::optional<Evaluation>(std::span<const double> point)>;

struct LbfgsOptions {
  /// On gradient / curvature, as a share of the box: unlike a test on the value, this also holds
  /// the variables to which the objective is nearly indifferent.
  double tolerance;
  double least_gain;  ///< Stop if ten iterations gain less than this share of the scale.
  std::size_t most_iterations;
};

struct LbfgsResult {
  linalg::Vector point;
  double violation;  ///< What the tolerance is compared with.
  std::size_t iterations;
};

/// Projected limited-memory BFGS (Bertsekas 1982; Nocedal and Wright, section 7.2), from a point in
/// the box at which the objective can be computed. Its first step is a sweep of the classic kind.
LbfgsResult projected_lbfgs(const SmoothObjective& objective, std::span<const double> lower,
                            std::span<const double> upper, linalg::Vector start,
                            const LbfgsOptions& options);

}  // namespace episteer::optim
