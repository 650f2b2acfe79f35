#include "analysis/bifurcation/centre_manifold.hpp"

#include <numeric>

#include "analysis/equilibria/newton.hpp"
#include "expr/derivative.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

/// The null vector of the Jacobian that has these infected parts.
std::optional<Vector> null_vector(const System& system, const Matrix& jacobian,
                                  const Vector& infected) {
  const Indices& others = system.uninfected;
  const auto rest = solve_scaled(-1.0 * submatrix(jacobian, others, others),
                                 submatrix(jacobian, others, system.infected) * infected,
                                 Vector(others.size(), 1));
  if (!rest) return {};
  return spread(joined(*rest, infected), joined(others, system.infected), system.size());
}

/// The second derivatives of the infected rates along a direction.
Nodes curvatures(Graph& graph, const System& system, const Vector& direction) {
  const Nodes along = expr::nodes_of(direction, [&](double x) { return graph.constant(x); });
  const Nodes rates = pick(system.rates, system.infected);
  const Nodes slopes = expr::directional_derivative(graph, rates, system.states, along);
  return expr::directional_derivative(graph, slopes, system.states, along);
}

}  // namespace

bool is_equilibrium(EquilibriumEquations& equations, const Vector& point) {
  const auto [residual, jacobian] = equations.at(point);
  const double size = linalg::max_abs(std::span(point).first(residual.size()));
  for (std::size_t i = 0; i < residual.size(); ++i) {
    double rate_scale = 0;
    for (const std::size_t j : equations.system().uninfected)
      rate_scale += std::abs(jacobian(i, j));
    if (!(std::abs(residual[i]) <= 1e-9 * rate_scale * size)) return false;
  }
  return true;
}

bool is_isolated_without_infection(EquilibriumEquations& equations, const Vector& point) {
  const Indices& uninfected = equations.system().uninfected;
  return is_equilibrium(equations, point) &&
         is_isolated(submatrix(equations.at(point).jacobian, uninfected, uninfected));
}

std::optional<CentreManifoldCoefficients> centre_manifold(const R0Evaluator& evaluator,
                                                          EquilibriumEquations& equations,
                                                          Graph& graph, Node parameter,
                                                          double value) {
  const System& system = equations.system();
  const R0Evaluator::Point critical = evaluator.at({&value, 1});
  const Vector state = evaluator.full_state(critical);
  const Vector point = joined(state, {value});
  if (!is_isolated_without_infection(equations, point)) return {};

  auto [left, right] = dominant_mode(critical.matrices, critical.r0);
  const double overlap = linalg::dot(left, right);
  const double total = std::accumulate(right.begin(), right.end(), 0.0);
  for (double& x : right) x /= total;
  const auto direction = null_vector(system, equations.at(point).jacobian, right);
  if (!direction) return {};
  const Vector second_derivatives =
      expr::evaluate(graph, curvatures(graph, system, *direction),
                     joined(system.states, {parameter, system.time}), joined(point, {system.day}));
  // b is the slope of the leading eigenvalue of F - V, which follows from that of R0.
  return CentreManifoldCoefficients{.a = linalg::dot(left, second_derivatives) * total / overlap,
                                    .b = evaluator.derivatives(critical)[parameter.id] / overlap,
                                    .state = state,
                                    .direction = *direction};
}

}  // namespace episteer::analysis
