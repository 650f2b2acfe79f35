#pragma once

#include <memory>
#include <optional>

#include "numerics/linalg/matrix.hpp"

namespace episteer::linalg {

/// LU with partial pivoting. Solutions with a singular matrix are not finite.
class Lu {
 public:
  explicit Lu(const Matrix& square);

  [[nodiscard]] Vector solve(std::span<const double> b) const;
  [[nodiscard]] Matrix solve(const Matrix& b) const;
  /// Estimates 1 / condition number in the 1-norm, which is near 0 for a nearly singular matrix.
  [[nodiscard]] double reciprocal_condition() const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

Matrix inverse(const Matrix& square);

/// Returns the lower triangular L with L Lᵀ = A, or nothing unless A is positive definite.
std::optional<Matrix> cholesky(const Matrix& symmetric);

}  // namespace episteer::linalg
