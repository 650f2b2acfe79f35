#include "solve/caputo/stage_solver.hpp"

#include <algorithm>

#include "base/memory.hpp"
#include "base/progress.hpp"

namespace episteer::solve::caputo {
namespace {

/// 1 - eigenvalue · jacobian, as a real matrix on the real parts and then the imaginary parts.
linalg::Matrix newton_matrix(std::complex<double> eigenvalue, const linalg::Matrix& jacobian) {
  const std::size_t n = jacobian.rows();
  linalg::Matrix matrix(2 * n, 2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      matrix(i, j) = matrix(n + i, n + j) = (i == j ? 1 : 0) - eigenvalue.real() * jacobian(i, j);
      matrix(i, n + j) = eigenvalue.imag() * jacobian(i, j);
      matrix(n + i, j) = -eigenvalue.imag() * jacobian(i, j);
    }
  }
  return matrix;
}

}  // namespace

StageSolver::StageSolver(const Convolution& convolution, const linalg::Matrix& jacobian)
    : compartments_(jacobian.rows()) {
  // The last step's factors may still be held, and making one takes two copies.
  const auto matrices = static_cast<double>(2 * radau().eigenmodes.size() + 3);
  require_memory(matrices * 4 * sizeof(double) * static_cast<double>(jacobian.values().size()),
                 "the implicit fractional solver", "use fewer compartments or groups");
  for (std::size_t k = 0; k < radau().eigenmodes.size(); ++k) {
    checkpoint();
    factors_.emplace_back(newton_matrix(convolution.eigenvalue(k), jacobian));
  }
}

void StageSolver::solve(std::span<Stages> values) const {
  solve_between(&Radau::Eigenmode::left, &Radau::Eigenmode::right, values);
}

void StageSolver::solve_transposed(std::span<Stages> values) const {
  solve_between(&Radau::Eigenmode::right, &Radau::Eigenmode::left, values);
}

void StageSolver::solve_between(Side in, Side out, std::span<Stages> values) const {
  const std::size_t n = compartments_;
  const std::vector<Stages> given(values.begin(), values.begin() + n);
  std::ranges::fill(values.first(n), Stages{});
  linalg::Vector parts(2 * n);
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    const Radau::Eigenmode& mode = radau().eigenmodes[k];
    for (std::size_t i = 0; i < n; ++i) {
      parts[i] = dot((mode.*in).real, given[i]);
      parts[n + i] = dot((mode.*in).imaginary, given[i]);
    }
    const linalg::Vector solved = factors_[k].solve(parts);
    for (std::size_t i = 0; i < n; ++i)
      add_real_part(values[i], {solved[i], solved[n + i]}, mode.*out);
  }
}

}  // namespace episteer::solve::caputo
