#pragma once

#include <functional>
#include <optional>

#include "numerics/linalg/matrix.hpp"

namespace episteer::fit {

struct Linearisation {
  linalg::Vector residuals;
  linalg::Matrix jacobian;  ///< A row for each residual.
  double noise = 0;         ///< The sum of squares that errors in the residuals alone could make.
};

/// Nothing at a point where the residuals do not exist.
using Residuals = std::function<std::optional<Linearisation>(std::span<const double> point)>;

/// A coordinate with equal bounds is held.
struct Box {
  linalg::Vector lower;
  linalg::Vector upper;

  [[nodiscard]] linalg::Vector clamped(linalg::Vector point) const;
  [[nodiscard]] bool contains(std::span<const double> point) const;
  [[nodiscard]] bool touches(std::span<const double> point) const;
};

struct Effort {
  int evaluations = 1000;
  double tolerance = 1e-10;  ///< Stop when a full step promises less than this share of the sum.
  double damping = 1e-4;     ///< At first, as a share of the curvature. Less suits a good start.
};

struct Minimum {
  linalg::Vector point;
  double sum_of_squares = 0;
  bool converged = false;
};

/// Levenberg–Marquardt within a box, for coordinates in which a step of 1 is large but sensible,
/// such as logarithms. Nothing if the residuals do not exist at the start.
std::optional<Minimum> least_squares(const Residuals& residuals, const Box& box,
                                     linalg::Vector start, const Effort& effort = {});

/// aᵀ a.
linalg::Matrix gram(const linalg::Matrix& a);

}  // namespace episteer::fit
