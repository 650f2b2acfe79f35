#include "analysis/equilibria/newton.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/linalg/factor.hpp"

namespace episteer::analysis {
namespace {

// These values are our own choices.
constexpr double tolerance = 1e-9;  ///< The error after a step this small is about its square.
constexpr int most_newton_steps = 60;
constexpr double largest_fall = 30;  ///< A step divides a compartment by no more than this.
constexpr int most_euler_steps = 400;
constexpr int fewest_euler_steps = 20;  ///< Earlier steps are small merely because δ is.

double relative_size(std::span<const double> step, std::span<const double> sizes) {
  double largest = 0;
  for (std::size_t i = 0; i < step.size(); ++i) {
    largest = std::max(largest, std::abs(step[i]) / sizes[i]);
  }
  return largest;
}

/// The step that solves (diag(damping) - J) step = residual. Empty compartments that nothing
/// fills stay exactly empty.
std::optional<Vector> damped_step(EquilibriumEquations::Evaluation local, const Vector& damping,
                                  const Vector& size, const Vector& state) {
  Indices moving;
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (state[i] != 0 || local.residual[i] != 0) moving.push_back(i);
  }
  const std::vector<bool> moves = downstream(local.jacobian, moving);
  Matrix matrix = -1.0 * std::move(local.jacobian);
  for (std::size_t i = 0; i < state.size(); ++i) matrix(i, i) += damping[i];
  auto step = solve_scaled(std::move(matrix), std::move(local.residual), size);
  for (std::size_t i = 0; step && i < state.size(); ++i) {
    if (!moves[i]) (*step)[i] = 0;
  }
  return step;
}

bool stays_non_negative(const Vector& state, const Vector& step, const Vector& size) {
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (state[i] + step[i] < -tolerance * size[i]) return false;
  }
  return true;
}

void equilibrate_rows(Matrix& a) {
  for (std::size_t i = 0; i < a.rows(); ++i) {
    const double largest = linalg::max_abs(a.row(i));
    for (double& element : a.row(i)) element = largest > 0 ? element / largest : 0;
  }
}

}  // namespace

Vector sizes(const System& system, std::span<const double> state) {
  Vector size(system.size());
  for (std::size_t i = 0; i < size.size(); ++i) {
    size[i] = std::abs(state[i]) + negligible * system.scale;
  }
  return size;
}

void clear_rounding(const System& system, std::span<double> state) {
  for (double& x : state.first(system.size())) {
    if (std::abs(x) < negligible * system.scale / 100) x = 0;
  }
}

std::optional<Vector> newton(EquilibriumEquations& equations, Vector state, Signs signs,
                             const Indices& deflated) {
  const System& system = equations.system();
  for (int iteration = 0; iteration < most_newton_steps; ++iteration) {
    EquilibriumEquations::Evaluation local = equations.at(state);
    Vector growth(state.size());
    for (const std::size_t i : deflated) {
      if (state[i] > 0 && !equations.symbolic().is_pivot[i])
        growth[i] = local.residual[i] / state[i];
    }
    const Vector size = sizes(system, state);
    const auto step = damped_step(std::move(local), growth, size, state);
    if (!step) return {};
    for (std::size_t i = 0; i < state.size(); ++i) {
      const double least = signs == Signs::any ? -HUGE_VAL : state[i] / largest_fall;
      state[i] = std::max(state[i] + (*step)[i], least);
    }
    clear_rounding(system, state);
    if (relative_size(*step, size) < tolerance) return state;
  }
  return {};
}

std::optional<Vector> pseudo_transient(EquilibriumEquations& equations, Vector state) {
  const System& system = equations.system();
  const Matrix first = equations.at(state).jacobian;
  double rate = 0;  // One over the length of a step.
  for (std::size_t i = 0; i < state.size(); ++i) rate = std::max(rate, 3 * std::abs(first(i, i)));
  if (rate == 0) rate = 1;
  for (int iteration = 0; iteration < most_euler_steps; ++iteration) {
    Vector damping(state.size());
    for (std::size_t i = 0; i < state.size(); ++i) {
      damping[i] = equations.symbolic().is_pivot[i] ? 0 : rate;
    }
    const Vector size = sizes(system, state);
    const auto step = damped_step(equations.at(state), damping, size, state);
    // A step too long for a growing compartment overshoots through infinity, to below zero.
    if (!step || !stays_non_negative(state, *step, size)) {
      rate *= 3;
      continue;
    }
    for (std::size_t i = 0; i < state.size(); ++i) state[i] = std::max(state[i] + (*step)[i], 0.0);
    clear_rounding(system, state);
    if (relative_size(*step, size) < 1e-6 && iteration >= fewest_euler_steps) {
      return newton(equations, state, Signs::non_negative, system.infected);
    }
    rate /= 2.5;
  }
  return {};
}

bool is_isolated(const Matrix& jacobian) {
  if (jacobian.rows() == 0) return true;
  Matrix scaled = jacobian;
  equilibrate_rows(scaled);
  scaled = transpose(scaled);
  equilibrate_rows(scaled);
  return linalg::Lu(scaled).reciprocal_condition() > 1e-14;
}

}  // namespace episteer::analysis
