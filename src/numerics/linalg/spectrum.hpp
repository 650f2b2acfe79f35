#pragma once

#include <complex>

#include "numerics/linalg/matrix.hpp"

/// Each function here throws a ComputeError for a matrix that is not finite.
namespace episteer::linalg {

using ComplexVector = std::vector<std::complex<double>>;

/// The largest real part comes first. The matrix is balanced, so rows may differ widely in scale.
ComplexVector eigenvalues(const Matrix& square);

struct EigenPair {
  std::complex<double> value;
  ComplexVector vector;  ///< A right eigenvector, scaled so that its largest element is 1.
};

/// The order is that of `eigenvalues`. For left eigenvectors, pass the transpose.
std::vector<EigenPair> eigenpairs(const Matrix& square);

struct SymmetricEigen {
  Vector values;   ///< Ascending.
  Matrix vectors;  ///< Orthonormal, one a column.
};

SymmetricEigen symmetric_eigen(const Matrix& symmetric);

}  // namespace episteer::linalg
