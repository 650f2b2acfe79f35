#include "analysis/equilibria/equilibrium_equations.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::analysis {
namespace {

std::shared_ptr<const EquilibriumEquations::Symbolic> make_symbolic(
    Graph& graph, System system, std::vector<ConservedQuantity> totals, const Nodes& varied) {
  Nodes equations = system.rates;
  std::vector<bool> is_pivot(system.size());
  for (const ConservedQuantity& total : totals) {
    equations[total.pivot] =
        graph(level_of(graph, total, system)) - weighted_sum(graph, total, system.states);
    is_pivot[total.pivot] = true;
  }
  const Nodes unknowns = joined(system.states, varied);
  SparseNodes jacobian(expr::jacobian(graph, equations, unknowns), system.size(), unknowns.size());
  const std::vector<bool> moves = expr::dependents(graph, unknowns);
  const bool is_linear =
      std::ranges::none_of(expr::reachable(graph, joined(jacobian.nodes, equations)),
                           [&](Node x) { return moves[x.id] && expr::can_jump(graph.op(x)); }) &&
      std::ranges::none_of(jacobian.nodes, [&](Node x) { return moves[x.id]; });
  return std::make_shared<const EquilibriumEquations::Symbolic>(
      EquilibriumEquations::Symbolic{std::move(system), std::move(totals), std::move(equations),
                                     std::move(jacobian), std::move(is_pivot), is_linear});
}

}  // namespace

EquilibriumEquations::EquilibriumEquations(Graph& graph, System system,
                                           std::vector<ConservedQuantity> totals,
                                           const Nodes& parameters, const Nodes& varied)
    : symbolic_(make_symbolic(graph, std::move(system), std::move(totals), varied)),
      function_(graph, {.parameters = parameters,
                        .time = symbolic_->system.time,
                        .variables = joined(symbolic_->system.states, varied),
                        .outputs = joined(symbolic_->jacobian.nodes, symbolic_->residuals)}),
      day_(symbolic_->system.day) {}

void EquilibriumEquations::set(std::span<const double> parameter_values, double day) {
  function_.set_parameters(parameter_values);
  day_ = day;
}

EquilibriumEquations::Evaluation EquilibriumEquations::at(std::span<const double> point) {
  const Vector values = function_(day_, point);
  return {Vector(values.end() - system().size(), values.end()), symbolic_->jacobian.filled(values)};
}

Matrix EquilibriumEquations::reduced_jacobian(std::span<const double> point) {
  Matrix jacobian = at(point).jacobian;
  Indices free;
  for (std::size_t i = 0; i < system().size(); ++i) {
    if (symbolic_->is_pivot[i]) continue;
    free.push_back(i);
    for (const ConservedQuantity& total : symbolic_->totals) {
      linalg::add_scaled(jacobian.row(i).first(system().size()), -jacobian(i, total.pivot),
                         total.weights);
    }
  }
  return submatrix(jacobian, free, free);
}

std::optional<Vector> solve_scaled(Matrix a, Vector b, std::span<const double> sizes) {
  checkpoint();  // Every step of Newton's method and of continuation comes here.
  if (b.empty()) return b;
  for (std::size_t i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < a.columns(); ++j) a(i, j) *= sizes[j];
    const double largest = linalg::max_abs(a.row(i));
    if (!(largest > 0)) return {};
    for (double& element : a.row(i)) element /= largest;
    b[i] /= largest;
  }
  Vector x = linalg::Lu(a).solve(b);
  for (std::size_t j = 0; j < x.size(); ++j) x[j] *= sizes[j];
  if (!linalg::all_finite(x)) return {};
  return x;
}

}  // namespace episteer::analysis
