#pragma once

#include "numerics/linalg/factor.hpp"
#include "solve/caputo/convolution.hpp"

namespace episteer::solve::caputo {

/// Whether a StageSolver costs so much that fixed-point iteration is always worth a long try.
constexpr bool is_costly_to_factor(std::size_t compartments) { return compartments > 32; }

/// Solves x = b + present(jacobian · x) for the stages of all compartments. In the method's
/// eigenvectors this falls apart into one complex system for each pair of stages.
class StageSolver {
 public:
  StageSolver(const Convolution& convolution, const linalg::Matrix& jacobian);

  /// Replaces b by x. Values beyond the compartments are left as they are.
  void solve(std::span<Stages> values) const;
  /// Solves x = b + presentᵀ(jacobian · x), as an adjoint needs.
  void solve_transposed(std::span<Stages> values) const;

 private:
  using Side = ComplexStages Radau::Eigenmode::*;
  void solve_between(Side in, Side out, std::span<Stages> values) const;

  std::size_t compartments_;
  std::vector<linalg::Lu> factors_;
};

}  // namespace episteer::solve::caputo
