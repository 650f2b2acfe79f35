#pragma once

#include <functional>
#include <optional>

#include "numerics/optim/box.hpp"

namespace episteer::optim {

/// What is known of the objective at one point.
struct Evaluation {
  double value;
  double scale;  ///< Changes in the value are relative to this.
  linalg::Vector gradient;
  linalg::Vector curvature;  ///< The Hessian's diagonal, roughly; 0 only where the gradient is.
};

/// Nothing where the objective cannot be computed.
using SmoothObjective = std::function<std::optional<Evaluation>(std::span<const double> point)>;

struct LbfgsOptions {
  /// It bounds the step P(x - D⁻¹ ∇f) - x as a share of the box, and √(its gain / scale) / 10.
  /// Unlike a test on the value, this also settles the variables that hardly affect f.
  double tolerance;
  double least_gain;  ///< Stop if ten iterations gain less than this share of the scale.
  std::size_t most_iterations;
};

struct LbfgsResult {
  linalg::Vector point;
  double stationarity;  ///< What the tolerance is compared with.
  std::size_t iterations;
};

/// Minimises f within the bounds by projected limited-memory BFGS (Bertsekas 1982; Nocedal and
/// Wright 2006, section 7.2), from a point within them at which f can be computed:
///
///   x ← P(x + α d),   with d = -H ∇f in the free variables and d = -D⁻¹ ∇f in the active ones.
///
/// P projects onto the bounds, D is Evaluation::curvature, H is the L-BFGS inverse Hessian that
/// starts from D⁻¹, and α comes from backtracking.
LbfgsResult projected_lbfgs(const SmoothObjective& objective, const Box& box, linalg::Vector start,
                            const LbfgsOptions& options);

}  // namespace episteer::optim
