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
  /// An estimate of 1 / condition number: near 0 for a matrix that is nearly singular.
  [[nodiscard]] double reciprocal_condition() const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

Matrix inverse(const Matrix& square);

/// The lower triangular L with L Lᵀ = a; nothing unless `a` is positive definite.
std::optional<Matrix> cholesky(const Matrix& symmetric);

}  // namespace episteer::linalg
