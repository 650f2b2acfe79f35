#include "solve/ode/dynamics.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/linalg/factor.hpp"

namespace episteer::solve {
namespace {

using linalg::Matrix;
using linalg::Vector;

constexpr int newton_iterations = 8;
constexpr double weight_tolerance = 1e-11;

/// A pinned solution is drawn to its surface over this many of the shortest swings.
constexpr double settling_swings = 100;

}  // namespace

Dynamics::Dynamics(const System& system, double end)
    : system_(system),
      shortest_swing_(std::min(1e-3, 1e-5 * end)),
      weights_(system.surface_inputs() + system.surfaces()),
      inputs_(system.signature.parameters.size()),
      modes_(system.surfaces(), Mode::resting),
      rates_(system.rates),
      levels_(system.levels),
      motion_(system.motion),
      motion_values_(3 * system.surfaces() * system.blocks()) {}

void Dynamics::set_piece(std::span<const double> inputs) {
  std::ranges::copy(inputs, inputs_.begin());
  apply_inputs();
}

void Dynamics::set_mode(std::size_t surface, Mode mode) {
  modes_[surface] = mode;
  std::erase(held_, surface);
  if (solve::is_held(mode)) held_.push_back(surface);
  inputs_[system_.surface_inputs() + surface] = mode == Mode::resting ? 0 : 1;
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

void Dynamics::evaluate_motion(double t, std::span<const double> y) {
  motion_->set_parameters(inputs_);
  (*motion_)(t, y, motion_values_);
}

/// A pinned level is damped critically towards 0 (Baumgarte's stabilisation).
double Dynamics::pull_of(std::size_t surface, Mode mode, std::size_t block) const {
  const auto derivative = [&](std::size_t order) {
    return motion_values_[(3 * block + order) * modes_.size() + surface];
  };
  if (mode == Mode::sliding) return derivative(1);
  const double rate = 1 / (settling_swings * shortest_swing_);
  return derivative(2) + rate * (2 * derivative(1) + rate * derivative(0));
}

double Dynamics::pull(std::size_t surface, Mode mode, double weight, double t,
                      std::span<const double> y) {
  double& sided = inputs_[system_.surface_inputs() + surface];
  const double old_sided = std::exchange(sided, 1);
  const double old_weight = std::exchange(inputs_[weights_ + surface], weight);
  evaluate_motion(t, y);
  inputs_[weights_ + surface] = old_weight;
  sided = old_sided;
  return pull_of(surface, mode, 0);
}

Vector Dynamics::crossing_gradient(std::size_t surface, double t, std::span<const double> y) {
  evaluate_motion(t, y);
  const double speed = pull_of(surface, Mode::sliding, 0);
  Vector gradient;
  for (std::size_t block = 1; block < system_.blocks(); ++block) {
    gradient.push_back(-motion_values_[3 * block * modes_.size() + surface] / speed);
  }
  return gradient;
}

std::optional<std::pair<std::size_t, std::size_t>> Dynamics::find_twins(double t,
                                                                        std::span<const double> y) {
  const std::size_t held = held_.back();
  const auto pulls_at = [&](double weight) {
    pull(held, modes_[held], weight, t, y);
    Vector pulls;
    for (std::size_t k = 0; k < modes_.size(); ++k) pulls.push_back(pull_of(k, modes_[held], 0));
    return pulls;
  };
  balance(t, y);
  const Vector released = pulls_at(weight(held) + 1);
  const Vector balanced = pulls_at(weight(held));
  for (std::size_t other = 0; other < modes_.size(); ++other) {
    const double drift = std::abs(motion_values_[other]) + std::abs(balanced[other]);
    if (!solve::is_held(modes_[other]) &&
        drift < 1e-9 * std::abs(released[other] - balanced[other]))
      return {{held, other}};
  }
  return std::nullopt;
}

double& Dynamics::held_weight(std::size_t index, std::size_t block) {
  return inputs_[weights_ + block * modes_.size() + held_[index]];
}

Vector Dynamics::pulls_of_held(std::size_t block) const {
  Vector pulls;
  for (const std::size_t surface : held_) pulls.push_back(pull_of(surface, modes_[surface], block));
  return pulls;
}

Vector Dynamics::pulls_with(const Vector& weights, double t, std::span<const double> y) {
  for (std::size_t i = 0; i < held_.size(); ++i) held_weight(i, 0) = weights[i];
  evaluate_motion(t, y);
  return pulls_of_held(0);
}

/// The pulls are linear in each weight, so a difference of any size is exact.
Matrix Dynamics::pull_slopes(const Vector& weights, double t, std::span<const double> y) {
  const Vector here = pulls_with(weights, t, y);
  Matrix slopes(held_.size(), held_.size());
  for (std::size_t j = 0; j < held_.size(); ++j) {
    Vector moved = weights;
    moved[j] += 1;
    const Vector there = pulls_with(moved, t, y);
    for (std::size_t i = 0; i < held_.size(); ++i) slopes(i, j) = there[i] - here[i];
  }
  return slopes;
}

void Dynamics::balance(double t, std::span<const double> y) {
  const std::size_t count = held_.size();
  for (std::size_t block = 1; block < system_.blocks(); ++block) {
    for (std::size_t i = 0; i < count; ++i) held_weight(i, block) = 0;
  }
  // The first guess is exact if no surface affects another, as with one for each group.
  const Vector off = pulls_with(Vector(count, 0), t, y);
  const Vector on = pulls_with(Vector(count, 1), t, y);
  Vector weights(count);
  for (std::size_t i = 0; i < count; ++i) weights[i] = off[i] / (off[i] - on[i]);
  for (int iteration = 0; iteration < newton_iterations; ++iteration) {
    const Vector pulls = pulls_with(weights, t, y);
    double worst = 0;
    for (std::size_t i = 0; i < count; ++i) {
      worst = std::max(worst, std::abs(pulls[i] / (off[i] - on[i])));
    }
    if (worst <= weight_tolerance) break;
    linalg::add_scaled(weights, -1, linalg::Lu(pull_slopes(weights, t, y)).solve(pulls));
  }
  if (system_.blocks() > 1) {
    const linalg::Lu slopes(pull_slopes(weights, t, y));
    pulls_with(weights, t, y);
    for (std::size_t block = 1; block < system_.blocks(); ++block) {
      const Vector change = slopes.solve(pulls_of_held(block));
      for (std::size_t i = 0; i < count; ++i) held_weight(i, block) = -change[i];
    }
  }
  for (std::size_t i = 0; i < count; ++i) held_weight(i, 0) = weights[i];
  apply_inputs();
}

Matrix Dynamics::jacobian(double t, std::span<const double> y) {
  if (is_held()) return jacobian_by_differences(t, y);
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
