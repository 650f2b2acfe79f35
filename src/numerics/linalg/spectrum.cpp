#include "numerics/linalg/spectrum.hpp"

#include <algorithm>

#include <Eigen/Eigenvalues>

#include "base/lists.hpp"
#include "base/progress.hpp"
#include "episteer/error.hpp"
#include "numerics/linalg/eigen_view.hpp"

namespace episteer::linalg {
namespace {

Eigen::MatrixXd require_finite(const Matrix& a) {
  if (!all_finite(a.values())) throw ComputeError("a matrix holds a value that is not finite");
  return view(a);
}

/// Replaces `a` by D⁻¹ a D, with rows and columns of like size (Parlett and Reinsch 1969), and
/// returns the diagonal of D. Its elements are powers of 2, so no rounding error comes in.
Eigen::VectorXd balance(Eigen::MatrixXd& a) {
  constexpr double sufficient_reduction = 0.95;  // The value is that of EISPACK's BALANC.
  Eigen::VectorXd scales = Eigen::VectorXd::Ones(a.rows());
  for (bool changed = true; changed;) {
    checkpoint();
    changed = false;
    for (Eigen::Index i = 0; i < a.rows(); ++i) {
      const double column = a.col(i).cwiseAbs().sum();
      const double row = a.row(i).cwiseAbs().sum();
      if (column == 0 || row == 0) continue;
      const double factor = std::exp2(std::round((std::log2(row) - std::log2(column)) / 2));
      if (!(column * factor + row / factor < sufficient_reduction * (column + row))) continue;
      a.col(i) *= factor;
      a.row(i) /= factor;
      scales[i] *= factor;
      changed = true;
    }
  }
  return scales;
}

ComplexVector scaled_to_largest(const Eigen::VectorXcd& vector, const Eigen::VectorXd& scales) {
  ComplexVector result(vector.size());
  for (Eigen::Index i = 0; i < vector.size(); ++i) result[i] = vector[i] * scales[i];
  const auto largest = *std::ranges::max_element(result, {}, [](auto z) { return std::abs(z); });
  for (auto& element : result) element /= largest;
  return result;
}

/// Eigen reduces the matrix to Hessenberg form, and then to real Schur form by the QR algorithm.
std::vector<EigenPair> decompose(const Matrix& square, bool with_vectors) {
  if (square.rows() == 0) return {};
  Eigen::MatrixXd a = require_finite(square);
  const Eigen::VectorXd scales = balance(a);
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(a, with_vectors);
  if (solver.info() != Eigen::Success) throw ComputeError("the eigenvalues did not converge");
  const Eigen::MatrixXcd vectors = with_vectors ? solver.eigenvectors() : Eigen::MatrixXcd();
  std::vector<EigenPair> pairs(square.rows());
  for (Eigen::Index k = 0; k < a.rows(); ++k) {
    pairs[k].value = solver.eigenvalues()[k];
    if (with_vectors) pairs[k].vector = scaled_to_largest(vectors.col(k), scales);
  }
  std::ranges::sort(pairs, {}, [](const EigenPair& pair) {
    return std::pair(-pair.value.real(), -pair.value.imag());
  });
  return pairs;
}

}  // namespace

ComplexVector eigenvalues(const Matrix& square) {
  return mapped(decompose(square, false), &EigenPair::value);
}

std::vector<EigenPair> eigenpairs(const Matrix& square) { return decompose(square, true); }

SymmetricEigen symmetric_eigen(const Matrix& symmetric) {
  if (symmetric.rows() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(require_finite(symmetric));
  return {to_vector(solver.eigenvalues()), to_matrix(solver.eigenvectors())};
}

}  // namespace episteer::linalg
