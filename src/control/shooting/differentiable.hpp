#pragma once

#include "control/problem.hpp"
#include "kernel/function.hpp"
#include "numerics/linalg/small_products.hpp"

namespace episteer::control {

using linalg::SparseMatrix;

/// Compiled functions of time and a point, with their sparse first and second derivatives. A copy
/// shares the code, so give each thread a copy.
///
/// A derivative that is not finite, as of sqrt(I) where I = 0, is given as 0.
class Differentiable {
 public:
  Differentiable(expr::Graph graph, expr::Node time, const Nodes& variables, const Nodes& outputs);

  /// Whether the functions have kinks or jumps in the point; see `smoothed`.
  [[nodiscard]] bool has_kinks() const { return has_kinks_; }
  void set_smoothing(double smoothing);

  void values(double time, std::span<const double> point, std::span<double> outputs) {
    (*values_)(time, point, outputs);
  }
  /// Both results are valid until the next call. The Hessian is of Σ weights[i] · outputs[i].
  const SparseMatrix& jacobian(double time, std::span<const double> point);
  const SparseMatrix& hessian(double time, std::span<const double> point,
                              std::span<const double> weights);

 private:
  struct Derivative {
    SparseMatrix matrix;
    std::optional<kernel::Function> entries;

    /// `signature` has every entry as an output, by rows of this length.
    void compile(const expr::Graph& graph, kernel::Signature signature, std::size_t columns);
    const SparseMatrix& at(double time, std::span<const double> arguments);
  };

  std::optional<kernel::Function> values_;
  Derivative jacobian_;
  Derivative hessian_;
  Vector arguments_;  ///< The point, then the weights.
  bool has_kinks_;
};

}  // namespace episteer::control
