#pragma once

#include <functional>
#include <optional>

#include "numerics/optim/box.hpp"

namespace episteer::optim {

struct Linearisation {
  linalg::Vector residuals;
  linalg::Matrix jacobian;  ///< It has a row for each residual.
  double noise = 0;         ///< The sum of squares that errors in the residuals alone could make.
};

/// Returns nothing at a point where the residuals do not exist.
using Residuals = std::function<std::optional<Linearisation>(std::span<const double> point)>;

struct SolverOptions {
  int evaluations = 1000;
  double tolerance = 1e-10;  ///< It bounds the Gauss–Newton step's predicted, relative reduction.
  double damping = 1e-4;     ///< The first λ. A smaller one suits a good start.
};

struct Minimum {
  linalg::Vector point;
  double sum_of_squares = 0;
  bool converged = false;
};

/// Minimises a sum of squares within a box, in coordinates where a step of 1 is large but sensible,
/// such as logarithms. Returns nothing if the residuals do not exist at the start.
std::optional<Minimum> levenberg_marquardt(const Residuals& residuals, const Box& box,
                                           linalg::Vector start, const SolverOptions& options = {});

}  // namespace episteer::optim
