#pragma once

#include <functional>
#include <optional>

#include "numerics/linalg/matrix.hpp"

namespace episteer::control::caputo {

/// What is known of the objective at one point.
struct Probe {
  double value;
  double scale;  ///< What a change in the value is small against.
  linalg::Vector gradient;
  linalg::Vector curvature;  ///< A rough diagonal of the Hessian; 0 where the gradient must be.
};

/// Nothing where the objective cannot be computed.
using Objective = std::function<std::optional<Probe>(std::span<const double> point)>;

struct Box {
  linalg::Vector low;
  linalg::Vector high;
};

struct DescentOptions {
  /// On gradient / curvature, as a share of the box: unlike a test on the value, this also holds
  /// the variables to which the objective is nearly indifferent.
  double tolerance;
  double least_gain;  ///< Stop if ten iterations gain less than this share of the scale.
  std::size_t most_iterations;
};

struct Descent {
  linalg::Vector point;
  double violation;  ///< What the tolerance is compared with.
  std::size_t iterations;
};

/// Projected limited-memory BFGS (Bertsekas 1982; Nocedal and Wright, section 7.2), from a point in
/// the box at which the objective can be computed. Its first step is a sweep of the classic kind.
Descent descend(const Objective& objective, const Box& box, linalg::Vector start,
                const DescentOptions& options);

}  // namespace episteer::control::caputo
