#include "solve/caputo/radau.hpp"

#include "numerics/linalg/factor.hpp"
#include "numerics/linalg/spectrum.hpp"

namespace episteer::solve::caputo {
namespace {

/// Nodes and weights, as the eigenvalues and vectors of the Legendre polynomials' Jacobi matrix,
/// with its last element changed to put a node at the right end (Golub 1973).
std::pair<Stages, Stages> quadrature() {
  linalg::Matrix jacobi(stage_count, stage_count);
  for (std::size_t k = 1; k < stage_count; ++k) {
    jacobi(k, k - 1) = jacobi(k - 1, k) = k / std::sqrt(4.0 * k * k - 1);
  }
  jacobi(stage_count - 1, stage_count - 1) = stage_count / (2.0 * stage_count - 1);
  const linalg::SymmetricEigen eigen = linalg::symmetric_eigen(jacobi);
  Stages nodes;
  Stages weights;
  for (std::size_t i = 0; i < stage_count; ++i) {
    nodes[i] = (eigen.values[i] + 1) / 2;
    weights[i] = eigen.vectors(0, i) * eigen.vectors(0, i);
  }
  nodes.back() = 1;
  return {nodes, weights};
}

/// The polynomial that is 1 at node j and 0 at the others.
double lagrange(const Stages& nodes, std::size_t j, double x) {
  double product = 1;
  for (std::size_t k = 0; k < stage_count; ++k) {
    if (k != j) product *= (x - nodes[k]) / (nodes[j] - nodes[k]);
  }
  return product;
}

StageMatrix integration_matrix(const Stages& nodes, const Stages& weights) {
  StageMatrix matrix{};
  for (std::size_t i = 0; i < stage_count; ++i) {
    for (std::size_t j = 0; j < stage_count; ++j) {
      for (std::size_t k = 0; k < stage_count; ++k) {
        matrix[i][j] += nodes[i] * weights[k] * lagrange(nodes, j, nodes[i] * nodes[k]);
      }
    }
  }
  return matrix;
}

StageMatrix monomial_matrix(const Stages& nodes) {
  StageMatrix matrix{};
  for (std::size_t j = 0; j < stage_count; ++j) {
    Stages product{1 / nodes[j]};
    for (std::size_t m = 0; m < stage_count; ++m) {
      if (m == j) continue;
      for (std::size_t k = stage_count; k-- > 0;) {
        product[k] = ((k > 0 ? product[k - 1] : 0) - nodes[m] * product[k]) / (nodes[j] - nodes[m]);
      }
    }
    for (std::size_t k = 0; k < stage_count; ++k) matrix[k][j] = product[k];
  }
  return matrix;
}

/// The left eigenvectors come from inverting the right ones, so that the two agree to rounding.
std::array<Radau::Eigenmode, stage_count / 2> eigenmodes(const StageMatrix& rows) {
  linalg::Matrix matrix(stage_count, stage_count);
  for (std::size_t i = 0; i < stage_count; ++i) std::ranges::copy(rows[i], matrix.row(i).begin());
  std::vector<linalg::EigenPair> pairs = linalg::eigenpairs(matrix);
  std::erase_if(pairs, [](const linalg::EigenPair& pair) { return pair.value.imag() < 0; });

  std::array<Radau::Eigenmode, stage_count / 2> modes;
  linalg::Matrix basis(stage_count, stage_count);
  for (std::size_t k = 0; k < modes.size(); ++k) {
    modes[k].value = pairs[k].value;
    for (std::size_t i = 0; i < stage_count; ++i) {
      basis(i, 2 * k) = modes[k].right.real[i] = pairs[k].vector[i].real();
      basis(i, 2 * k + 1) = modes[k].right.imaginary[i] = pairs[k].vector[i].imag();
    }
  }
  const linalg::Matrix dual = linalg::inverse(basis);
  for (std::size_t k = 0; k < modes.size(); ++k) {
    for (std::size_t i = 0; i < stage_count; ++i) {
      modes[k].left.real[i] = dual(2 * k, i);
      modes[k].left.imaginary[i] = -dual(2 * k + 1, i);
    }
  }
  return modes;
}

}  // namespace

const Radau& radau() {
  static const Radau method = [] {
    const auto [nodes, weights] = quadrature();
    const StageMatrix matrix = integration_matrix(nodes, weights);
    return Radau{nodes, matrix, eigenmodes(matrix), monomial_matrix(nodes)};
  }();
  return method;
}

Stages stage_times(double time, double step) {
  Stages times = filled(time);
  add_scaled(times, step, radau().nodes);
  times.back() -= std::min(1e-14 * times.back(), 0.01 * step);
  return times;
}

std::vector<double> polynomials(std::span<const double> first, std::span<const Stages> stages) {
  const std::size_t n = first.size();
  std::vector<double> coefficients((stage_count + 1) * n);
  for (std::size_t i = 0; i < n; ++i) {
    const Stages terms = times(radau().monomials, less(stages[i], first[i]));
    coefficients[i] = first[i];
    for (std::size_t k = 0; k < stage_count; ++k) coefficients[(k + 1) * n + i] = terms[k];
  }
  return coefficients;
}

}  // namespace episteer::solve::caputo
