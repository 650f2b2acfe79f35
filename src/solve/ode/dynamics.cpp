#include "solve/ode/dynamics.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/linalg/factor.hpp"

namespace episteer::solve {
namespace {

constexpr int newton_iterations = 8;        ///< The residuals are multilinear, so a few suffice.
constexpr double weight_tolerance = 1e-11;  ///< It lies well below the default rtol.

/// In second-order sliding, a solution is drawn to its surface over this many chatter periods.
constexpr double settling_periods = 100;

}  // namespace

Dynamics::Dynamics(const System& system, double end)
    : system_(system),
      chatter_period_(std::min(1e-3, 1e-5 * end)),
      weights_(system.surface_inputs() + system.surfaces()),
      inputs_(system.signature.parameters.size()),
      modes_(system.surfaces(), Mode::on_surface),
      rates_(system.rates),
      levels_(system.levels),
      lie_derivatives_(system.lie_derivatives),
      lie_values_(3 * system.surfaces() * system.blocks()) {}

void Dynamics::set_segment(std::span<const double> inputs) {
  std::ranges::copy(inputs, inputs_.begin());
  apply_inputs();
}

void Dynamics::set_mode(std::size_t surface, Mode mode) {
  modes_[surface] = mode;
  std::erase(sliding_, surface);
  if (solve::is_sliding(mode)) sliding_.push_back(surface);
  inputs_[system_.surface_inputs() + surface] = mode == Mode::on_surface ? 0 : 1;
  for (std::size_t i = weights_ + surface; i < inputs_.size(); i += modes_.size()) inputs_[i] = 0;
  if (mode == Mode::above) inputs_[weights_ + surface] = 1;
  apply_inputs();
}

void Dynamics::apply_inputs() {
  rates_.set_parameters(inputs_);
  if (levels_) levels_->set_parameters(inputs_);
}

void Dynamics::levels(double t, std::span<const double> y, std::span<double> values) {
  (*levels_)(t, y, values);
}

void Dynamics::evaluate_lie_derivatives(double t, std::span<const double> y) {
  lie_derivatives_->set_parameters(inputs_);
  (*lie_derivatives_)(t, y, lie_values_);
}

/// In second-order sliding, the level is damped critically towards 0 (Baumgarte's stabilisation).
double Dynamics::residual_of(std::size_t surface, Mode mode, std::size_t block) const {
  const auto derivative = [&](std::size_t order) {
    return lie_values_[(3 * block + order) * modes_.size() + surface];
  };
  if (mode == Mode::sliding) return derivative(1);
  const double rate = 1 / (settling_periods * chatter_period_);
  return derivative(2) + rate * (2 * derivative(1) + rate * derivative(0));
}

double Dynamics::residual(std::size_t surface, Mode mode, double weight, double t,
                          std::span<const double> y) {
  double& off_surface = inputs_[system_.surface_inputs() + surface];
  const double old_sided = std::exchange(off_surface, 1);
  const double old_weight = std::exchange(inputs_[weights_ + surface], weight);
  evaluate_lie_derivatives(t, y);
  inputs_[weights_ + surface] = old_weight;
  off_surface = old_sided;
  return residual_of(surface, mode, 0);
}

Vector Dynamics::crossing_gradient(std::size_t surface, double t, std::span<const double> y) {
  evaluate_lie_derivatives(t, y);
  const double speed = residual_of(surface, Mode::sliding, 0);
  Vector gradient;
  for (std::size_t block = 1; block < system_.blocks(); ++block) {
    gradient.push_back(-lie_values_[3 * block * modes_.size() + surface] / speed);
  }
  return gradient;
}

std::optional<std::pair<std::size_t, std::size_t>> Dynamics::find_duplicates(
    double t, std::span<const double> y) {
  const std::size_t sliding = sliding_.back();
  const auto residuals_at = [&](double weight) {
    residual(sliding, modes_[sliding], weight, t, y);
    Vector residuals;
    for (std::size_t k = 0; k < modes_.size(); ++k)
      residuals.push_back(residual_of(k, modes_[sliding], 0));
    return residuals;
  };
  solve_weights(t, y);
  const Vector released = residuals_at(weight(sliding) + 1);
  const Vector balanced = residuals_at(weight(sliding));
  for (std::size_t other = 0; other < modes_.size(); ++other) {
    const double drift = std::abs(lie_values_[other]) + std::abs(balanced[other]);
    if (!solve::is_sliding(modes_[other]) &&
        drift < 1e-9 * std::abs(released[other] - balanced[other]))
      return {{sliding, other}};
  }
  return std::nullopt;
}

double& Dynamics::sliding_weight(std::size_t index, std::size_t block) {
  return inputs_[weights_ + block * modes_.size() + sliding_[index]];
}

Vector Dynamics::sliding_residuals(std::size_t block) const {
  Vector residuals;
  for (const std::size_t surface : sliding_)
    residuals.push_back(residual_of(surface, modes_[surface], block));
  return residuals;
}

Vector Dynamics::residuals_with(const Vector& weights, double t, std::span<const double> y) {
  for (std::size_t i = 0; i < sliding_.size(); ++i) sliding_weight(i, 0) = weights[i];
  evaluate_lie_derivatives(t, y);
  return sliding_residuals(0);
}

/// The residuals are linear in each weight, so a difference of any size is exact.
Matrix Dynamics::residual_jacobian(const Vector& weights, double t, std::span<const double> y) {
  const Vector here = residuals_with(weights, t, y);
  Matrix slopes(sliding_.size(), sliding_.size());
  for (std::size_t j = 0; j < sliding_.size(); ++j) {
    Vector moved = weights;
    moved[j] += 1;
    const Vector there = residuals_with(moved, t, y);
    for (std::size_t i = 0; i < sliding_.size(); ++i) slopes(i, j) = there[i] - here[i];
  }
  return slopes;
}

void Dynamics::solve_weights(double t, std::span<const double> y) {
  const std::size_t count = sliding_.size();
  for (std::size_t block = 1; block < system_.blocks(); ++block) {
    for (std::size_t i = 0; i < count; ++i) sliding_weight(i, block) = 0;
  }
  // The first guess is exact if no surface affects another, as with one for each group.
  const Vector off = residuals_with(Vector(count, 0), t, y);
  const Vector on = residuals_with(Vector(count, 1), t, y);
  Vector weights(count);
  for (std::size_t i = 0; i < count; ++i) weights[i] = off[i] / (off[i] - on[i]);
  for (int iteration = 0; iteration < newton_iterations; ++iteration) {
    const Vector residuals = residuals_with(weights, t, y);
    double worst = 0;
    for (std::size_t i = 0; i < count; ++i) {
      worst = std::max(worst, std::abs(residuals[i] / (off[i] - on[i])));
    }
    if (worst <= weight_tolerance) break;
    linalg::add_scaled(weights, -1, linalg::Lu(residual_jacobian(weights, t, y)).solve(residuals));
  }
  if (system_.blocks() > 1) {
    const linalg::Lu slopes(residual_jacobian(weights, t, y));
    residuals_with(weights, t, y);
    for (std::size_t block = 1; block < system_.blocks(); ++block) {
      const Vector change = slopes.solve(sliding_residuals(block));
      for (std::size_t i = 0; i < count; ++i) sliding_weight(i, block) = -change[i];
    }
  }
  for (std::size_t i = 0; i < count; ++i) sliding_weight(i, 0) = weights[i];
  apply_inputs();
}

Matrix Dynamics::jacobian(double t, std::span<const double> y) {
  if (is_sliding()) return jacobian_by_differences(t, y);
  const SparseJacobian& sparse = system_.jacobian();
  kernel::Function entries = sparse.values;
  entries.set_parameters(inputs_);
  const Vector values = entries(t, y);
  Matrix dense(system_.states(), system_.states());
  for (std::size_t k = 0; k < values.size(); ++k) dense.values()[sparse.positions[k]] = values[k];
  return dense;
}

/// The weights of held surfaces depend on the state, and are found numerically.
Matrix Dynamics::jacobian_by_differences(double t, std::span<const double> y) {
  const std::size_t n = system_.states();
  const double least = 1e-6 * linalg::max_abs(y.first(n));
  Vector moved(y.begin(), y.end());
  Vector here(y.size());
  Vector there(y.size());
  rates(t, y, here);
  Matrix slopes(n, n);
  for (std::size_t j = 0; j < n; ++j) {
    const double change = 1e-8 * std::max(std::abs(y[j]), least > 0 ? least : 1);
    moved[j] += change;
    rates(t, moved, there);
    moved[j] = y[j];
    for (std::size_t i = 0; i < n; ++i) slopes(i, j) = (there[i] - here[i]) / change;
  }
  return slopes;
}

}  // namespace episteer::solve
