#pragma once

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
  Differentiable(expr::Graph graph, expr::Node time, const expr::Nodes& variables,
                 const expr::Nodes& outputs);

  /// Whether the functions have kinks or jumps in the point; see `smoothed`.
  [[nodiscard]] bool has_kinks() const { return has_kinks_; }
  void set_smoothing(double smoothing);

  void values(double time, std::span<const double> point, std::span<double> outputs) {
    values_(time, point, outputs);
  }
  /// Both results are valid until the next call. The Hessian is of Σ weights[i] · outputs[i].
  const SparseMatrix& jacobian(double time, std::span<const double> point);
  const SparseMatrix& hessian(double time, std::span<const double> point,
                              std::span<const double> weights);

 private:
  struct Nodes;
  struct Derivative {
    SparseMatrix matrix;
    kernel::Function entries;

    const SparseMatrix& at(double time, std::span<const double> arguments);
  };

  explicit Differentiable(const Nodes& nodes);

  kernel::Function values_;
  Derivative jacobian_;
  Derivative hessian_;
  linalg::Vector arguments_;
  bool has_kinks_;
};

}  // namespace episteer::control
