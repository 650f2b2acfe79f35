#include "numerics/optim/projected_lbfgs.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "base/progress.hpp"

namespace episteer::optim {
namespace {

using linalg::add_scaled;
using linalg::dot;
using linalg::Vector;

// These two are the usual values (Nocedal and Wright, section 3.1).
constexpr double armijo_fraction = 1e-4, wolfe_curvature = 0.9;
// The rest are our own choices.
constexpr std::size_t memory = 40;  ///< It is long, since an evaluation costs far more than a pair.
constexpr std::size_t stall_iterations = 10;
constexpr double objective_rounding = 1e-11;  ///< It is relative to the objective's scale.
constexpr double active_share = 0.01;         ///< Within this share of its step, a bound is active.
constexpr double least_curvature = 1e-8;      ///< A pair with less, relative to D, is skipped.
constexpr double shortest_length = 1e-10, longest_length = 1e9;

Vector difference(Vector a, std::span<const double> b) {
  add_scaled(a, -1, b);
  return a;
}

Vector product(Vector a, std::span<const double> b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] *= b[i];
  return a;
}

/// A step s, and the change y that it made in the gradient.
struct SecantPair {
  Vector step;
  Vector change;
};

class ProjectedLbfgs {
 public:
  ProjectedLbfgs(const SmoothObjective& objective, const Box& box, Vector start)
      : objective_(objective),
        box_(box),
        point_(std::move(start)),
        evaluation_(objective(point_).value()) {}

  [[nodiscard]] const Vector& point() const { return point_; }
  [[nodiscard]] const Evaluation& evaluation() const { return evaluation_; }

  [[nodiscard]] double stationarity() const {
    double largest = 0;
    double gain = 0;
    for (std::size_t i = 0; i < point_.size(); ++i) {
      const double moved = within_box(i, point_[i] + scaled_gradient_step(i)) - point_[i];
      largest = std::max(largest, std::abs(moved) / range(i));
      gain -= evaluation_.gradient[i] * moved;
    }
    // A very costly variable matters even within a sliver of its range.
    return evaluation_.scale > 0 ? std::max(largest, std::sqrt(gain / evaluation_.scale) / 10)
                                 : largest;
  }

  /// False if not even a scaled gradient step lowers the objective.
  bool advance() {
    if (move_along(direction())) return true;
    first_length_ = 1;
    if (secants_.empty()) return false;
    secants_.clear();
    return move_along(direction());
  }

 private:
  [[nodiscard]] double range(std::size_t i) const { return box_.upper[i] - box_.lower[i]; }
  [[nodiscard]] double within_box(std::size_t i, double value) const {
    return std::clamp(value, box_.lower[i], box_.upper[i]);
  }
  [[nodiscard]] double scaled_gradient_step(std::size_t i) const {
    return evaluation_.curvature[i] > 0 ? -evaluation_.gradient[i] / evaluation_.curvature[i] : 0;
  }

  /// Active variables go to their bound, and have no part in the quasi-Newton step.
  [[nodiscard]] Vector direction() const {
    Vector free(point_.size());
    Vector active(point_.size());
    for (std::size_t i = 0; i < point_.size(); ++i) {
      const double step = scaled_gradient_step(i);
      const double room = (step > 0 ? box_.upper[i] : box_.lower[i]) - point_[i];
      if (std::abs(room) <= active_share * std::abs(step) || evaluation_.curvature[i] == 0) {
        active[i] = step;
      } else {
        free[i] = 1;
      }
    }
    return difference(active, two_loop(free));
  }

  /// H ∇f where `free` is 1, by the two-loop recursion (Nocedal and Wright, algorithm 7.4).
  [[nodiscard]] Vector two_loop(const Vector& free) const {
    Vector inverse_diagonal = free;
    for (std::size_t i = 0; i < free.size(); ++i)
      inverse_diagonal[i] = free[i] > 0 ? 1 / evaluation_.curvature[i] : 0;
    const std::vector<SecantPair> secants = positive_secants(free);

    Vector result = product(evaluation_.gradient, free);
    Vector alphas;
    for (const auto& [step, change] : secants) {
      alphas.push_back(dot(step, result) / dot(step, change));
      add_scaled(result, -alphas.back(), change);
    }
    result = product(result, inverse_diagonal);
    if (!secants.empty()) {
      const auto& [step, change] = secants.front();
      const double gamma = dot(step, change) / dot(change, product(change, inverse_diagonal));
      for (double& value : result) value *= gamma;
    }
    for (std::size_t k = secants.size(); k-- > 0;) {
      const auto& [step, change] = secants[k];
      add_scaled(result, alphas[k] - dot(change, result) / dot(step, change), step);
    }
    return result;
  }

  /// The pairs with sᵀy > 0 in the free variables, newest first.
  [[nodiscard]] std::vector<SecantPair> positive_secants(const Vector& free) const {
    std::vector<SecantPair> result;
    for (const auto& [step, change] : secants_) {
      SecantPair part{product(step, free), product(change, free)};
      const double expected = dot(part.step, product(part.step, evaluation_.curvature));
      if (dot(part.step, part.change) > least_curvature * expected)
        result.push_back(std::move(part));
    }
    return result;
  }

  /// Backtracks along the projected path. Where rounding hides the gain in the value, the mean of
  /// the gradients still shows it (Hager and Zhang 2005).
  bool move_along(const Vector& direction) {
    for (double length = first_length_; length > shortest_length;) {
      Vector next = point_;
      for (std::size_t i = 0; i < next.size(); ++i)
        next[i] = within_box(i, next[i] + length * direction[i]);
      Vector step = difference(next, point_);
      const double slope = dot(evaluation_.gradient, step);
      std::optional<Evaluation> evaluation = slope < 0 ? objective_(next) : std::nullopt;
      if (!evaluation) {
        length /= 4;
        continue;
      }
      double rise = evaluation->value - evaluation_.value;
      if (std::abs(rise) <= objective_rounding * evaluation_.scale)
        rise = (slope + dot(evaluation->gradient, step)) / 2;
      if (rise > armijo_fraction * slope) {
        // The minimum of the interpolating parabola, with the usual safeguards.
        length *= std::clamp(slope / (2 * (slope - rise)), 0.1, 0.5);
        continue;
      }
      // Where the objective is linear, no secant will ever lengthen the steps.
      const bool still_steep = dot(evaluation->gradient, step) < wolfe_curvature * slope;
      first_length_ = still_steep ? std::min(4 * length, longest_length) : 1;
      secants_.push_front(
          {std::move(step), difference(evaluation->gradient, evaluation_.gradient)});
      if (secants_.size() > memory) secants_.pop_back();
      point_ = std::move(next);
      evaluation_ = std::move(*evaluation);
      return true;
    }
    return false;
  }

  const SmoothObjective& objective_;
  const Box& box_;
  Vector point_;
  Evaluation evaluation_;
  std::deque<SecantPair> secants_;
  double first_length_ = 1;  ///< The α at which the next line search begins.
};

}  // namespace

LbfgsResult projected_lbfgs(const SmoothObjective& objective, const Box& box, Vector start,
                            const LbfgsOptions& options) {
  ProjectedLbfgs solver(objective, box, std::move(start));
  Vector values;
  const auto stalled = [&] {
    return values.size() > stall_iterations &&
           std::abs(values[values.size() - 1 - stall_iterations] - values.back()) <
               options.least_gain * solver.evaluation().scale;
  };
  while (solver.stationarity() > options.tolerance && values.size() < options.most_iterations &&
         !stalled() && solver.advance()) {
    checkpoint();
    values.push_back(solver.evaluation().value);
  }
  return {solver.point(), solver.stationarity(), values.size()};
}

}  // namespace episteer::optim
