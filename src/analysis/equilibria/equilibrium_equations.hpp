#pragma once

#include <memory>
#include <optional>

#include "analysis/structure/conservation.hpp"
#include "analysis/symbolic/sparse_nodes.hpp"
#include "kernel/function.hpp"

namespace episteer::analysis {

/// The equations of an equilibrium, compiled with their Jacobian. Each conserved total takes the
/// place of its pivot's rate, which would make the Jacobian singular. Give each thread a copy.
class Balance {
 public:
  struct Shape {
    System system;
    std::vector<Total> totals;
    Nodes equations;
    SparseNodes jacobian;
    std::vector<bool> is_pivot;
    bool is_linear;
  };

  struct Local {
    Vector residual;
    Matrix jacobian;
  };

  /// The totals keep their initial values. With `varied`, a point is the state and then that
  /// node's value, and the Jacobian has a last column for it.
  Balance(expr::Graph& graph, System system, std::vector<Total> totals,
          const Nodes& parameters = {}, const Nodes& varied = {});

  void set(std::span<const double> parameter_values, double day);
  [[nodiscard]] Local at(std::span<const double> point);

  [[nodiscard]] const Shape& shape() const { return *shape_; }
  [[nodiscard]] const System& system() const { return shape_->system; }
  /// The Jacobian of the motion that keeps the totals: pivots follow the other compartments.
  [[nodiscard]] Matrix reduced_jacobian(std::span<const double> point);

 private:
  std::shared_ptr<const Shape> shape_;
  kernel::Function function_;
  double day_;
};

/// Solves a x = b, where x[j] is of about the size sizes[j]. Nothing if `a` is singular.
std::optional<Vector> solve_scaled(Matrix a, Vector b, std::span<const double> sizes);

}  // namespace episteer::analysis
