#pragma once

#include <Eigen/Core>

#include "numerics/linalg/matrix.hpp"

/// Conversions to and from Eigen, for this module's own files.
namespace episteer::linalg {

using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline Eigen::Map<const RowMajor> view(const Matrix& a) {
  return {a.values().data(), static_cast<Eigen::Index>(a.rows()),
          static_cast<Eigen::Index>(a.columns())};
}

inline Eigen::Map<const Eigen::VectorXd> view(std::span<const double> x) {
  return {x.data(), static_cast<Eigen::Index>(x.size())};
}

inline Vector to_vector(const Eigen::VectorXd& x) { return {x.data(), x.data() + x.size()}; }

inline Matrix to_matrix(const RowMajor& a) {
  return {static_cast<std::size_t>(a.rows()), static_cast<std::size_t>(a.cols()),
          Vector(a.data(), a.data() + a.size())};
}

}  // namespace episteer::linalg
