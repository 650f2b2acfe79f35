#pragma once

#include <memory>
#include <optional>

#include "analysis/structure/conservation.hpp"
#include "analysis/symbolic/sparse_nodes.hpp"
#include "kernel/function.hpp"

namespace episteer::analysis {

/// The equations of an equilibrium, compiled with their Jacobian. Each conserved total takes the
/// place of its pivot's rate, which would make the Jacobian singular. Give each thread a copy.
class EquilibriumEquations {
 public:
  struct Symbolic {
    System system;
    std::vector<ConservedQuantity> totals;
    Nodes residuals;
    SparseNodes jacobian;
    std::vector<bool> is_pivot;
    bool is_linear;
  };

  struct Evaluation {
    Vector residual;
    Matrix jacobian;
  };

  /// The totals keep their initial values. With `varied`, a point is the state and then that
  /// node's value, and the Jacobian has a last column for it.
  EquilibriumEquations(Graph& graph, System system, std::vector<ConservedQuantity> totals,
                       const Nodes& parameters = {}, const Nodes& varied = {});

  void set(std::span<const double> parameter_values, double day);
  [[nodiscard]] Evaluation at(std::span<const double> point);

  [[nodiscard]] const Symbolic& symbolic() const { return *symbolic_; }
  [[nodiscard]] const System& system() const { return symbolic_->system; }
  /// The Jacobian of the motion that keeps the totals: pivots follow the other compartments.
  [[nodiscard]] Matrix reduced_jacobian(std::span<const double> point);

 private:
  std::shared_ptr<const Symbolic> symbolic_;
  kernel::Function function_;
  double day_;
};

/// Solves a x = b, where x[j] is of about the size sizes[j]. Nothing if `a` is singular.
std::optional<Vector> solve_scaled(Matrix a, Vector b, std::span<const double> sizes);

}  // namespace episteer::analysis
