#include "numerics/linalg/factor.hpp"

#include <cassert>

#include <Eigen/Cholesky>
#include <Eigen/LU>

#include "numerics/linalg/eigen_view.hpp"

namespace episteer::linalg {

struct Lu::Factors {
  Eigen::PartialPivLU<Eigen::MatrixXd> lu;
};

Lu::Lu(const Matrix& square) {
  assert(square.rows() == square.columns());
  auto factors = std::make_shared<Factors>();
  factors->lu.compute(Eigen::MatrixXd(view(square)));
  factors_ = std::move(factors);
}

Vector Lu::solve(std::span<const double> b) const {
  return to_vector(factors_->lu.solve(Eigen::VectorXd(view(b))));
}

Matrix Lu::solve(const Matrix& b) const {
  return to_matrix(Eigen::MatrixXd(factors_->lu.solve(Eigen::MatrixXd(view(b)))));
}

double Lu::reciprocal_condition() const {
  // Eigen's estimate divides by the pivots, and can come out as anything if one of them is 0.
  if ((factors_->lu.matrixLU().diagonal().array() == 0).any()) return 0;
  const double estimate = factors_->lu.rcond();
  return std::isfinite(estimate) ? estimate : 0;
}

Matrix inverse(const Matrix& square) { return Lu(square).solve(Matrix::identity(square.rows())); }

std::optional<Matrix> cholesky(const Matrix& symmetric) {
  const Eigen::LLT<Eigen::MatrixXd> llt(Eigen::MatrixXd(view(symmetric)));
  if (llt.info() != Eigen::Success || !all_finite(symmetric.values())) return {};
  return to_matrix(Eigen::MatrixXd(llt.matrixL()));
}

}  // namespace episteer::linalg
