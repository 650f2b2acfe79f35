#pragma once

#include <algorithm>

#include "numerics/linalg/matrix.hpp"

namespace episteer::optim {

/// Bounds on each coordinate of a point. A coordinate with equal bounds is fixed.
struct Box {
  linalg::Vector lower;
  linalg::Vector upper;

  /// Returns the projection of the point onto the box.
  [[nodiscard]] linalg::Vector clamped(linalg::Vector point) const {
    for (std::size_t j = 0; j < point.size(); ++j) {
      point[j] = std::clamp(point[j], lower[j], upper[j]);
    }
    return point;
  }

  [[nodiscard]] bool contains(const linalg::Vector& point) const { return clamped(point) == point; }
};

}  // namespace episteer::optim
