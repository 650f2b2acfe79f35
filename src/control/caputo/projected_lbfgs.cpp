#include "control/caputo/projected_lbfgs.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace episteer::control::caputo {
namespace {

using linalg::add_scaled;
using linalg::dot;
using linalg::Vector;

constexpr std::size_t remembered_steps = 40;
constexpr std::size_t patience = 10;
constexpr double objective_rounding = 1e-11;  ///< Of the objective, relative to its scale.

Vector difference(Vector a, std::span<const double> b) {
  add_scaled(a, -1, b);
  return a;
}

Vector product(Vector a, std::span<const double> b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] *= b[i];
  return a;
}

/// A step, and the change that it made in the gradient.
struct Secant {
  Vector step;
  Vector change;
};

class Search {
 public:
  Search(const Objective& objective, const Box& box, Vector start)
      : objective_(&objective),
        box_(&box),
        point_(std::move(start)),
        probe_(objective(point_).value()) {}

  [[nodiscard]] const Vector& point() const { return point_; }
  [[nodiscard]] const Probe& probe() const { return probe_; }

  [[nodiscard]] double violation() const {
    double largest = 0;
    double gain = 0;
    for (std::size_t i = 0; i < point_.size(); ++i) {
      const double moved = within_box(i, point_[i] + plain_step(i)) - point_[i];
      largest = std::max(largest, std::abs(moved) / range(i));
      gain -= probe_.gradient[i] * moved;
    }
    // A very costly variable matters even within a sliver of its range.
    return probe_.scale > 0 ? std::max(largest, std::sqrt(gain / probe_.scale) / 10) : largest;
  }

  /// False if not even a plain step lowers the objective.
  bool advance() {
    if (move_along(direction())) return true;
    boldness_ = 1;
    if (secants_.empty()) return false;
    secants_.clear();
    return move_along(direction());
  }

 private:
  [[nodiscard]] double range(std::size_t i) const { return box_->high[i] - box_->low[i]; }
  [[nodiscard]] double within_box(std::size_t i, double value) const {
    return std::clamp(value, box_->low[i], box_->high[i]);
  }
  [[nodiscard]] double plain_step(std::size_t i) const {
    return probe_.curvature[i] > 0 ? -probe_.gradient[i] / probe_.curvature[i] : 0;
  }

  /// Variables that are pressed against a bound go to it, and have no part in the quasi-Newton
  /// step.
  [[nodiscard]] Vector direction() const {
    Vector free(point_.size());
    Vector pressed(point_.size());
    for (std::size_t i = 0; i < point_.size(); ++i) {
      const double step = plain_step(i);
      const double room = (step > 0 ? box_->high[i] : box_->low[i]) - point_[i];
      if (std::abs(room) <= 0.01 * std::abs(step) || probe_.curvature[i] == 0) {
        pressed[i] = step;
      } else {
        free[i] = 1;
      }
    }
    return difference(pressed, newton_step(free));
  }

  /// The two-loop recursion, on the variables for which `free` is 1.
  [[nodiscard]] Vector newton_step(const Vector& free) const {
    Vector compliance = free;
    for (std::size_t i = 0; i < free.size(); ++i)
      compliance[i] = free[i] > 0 ? 1 / probe_.curvature[i] : 0;
    const std::vector<Secant> secants = convex_secants(free);

    Vector result = product(probe_.gradient, free);
    Vector shares;
    for (const auto& [step, change] : secants) {
      shares.push_back(dot(step, result) / dot(step, change));
      add_scaled(result, -shares.back(), change);
    }
    result = product(result, compliance);
    if (!secants.empty()) {
      const auto& [step, change] = secants.front();
      const double factor = dot(step, change) / dot(change, product(change, compliance));
      for (double& value : result) value *= factor;
    }
    for (std::size_t k = secants.size(); k-- > 0;) {
      const auto& [step, change] = secants[k];
      add_scaled(result, shares[k] - dot(change, result) / dot(step, change), step);
    }
    return result;
  }

  /// Newest first, cut down to the free variables.
  [[nodiscard]] std::vector<Secant> convex_secants(const Vector& free) const {
    std::vector<Secant> result;
    for (const auto& [step, change] : secants_) {
      Secant part{product(step, free), product(change, free)};
      const double expected = dot(part.step, product(part.step, probe_.curvature));
      if (dot(part.step, part.change) > 1e-8 * expected) result.push_back(std::move(part));
    }
    return result;
  }

  /// Backtracks along the projected path. Where rounding hides the gain in the value, the mean of
  /// the gradients still shows it (Hager and Zhang 2005).
  bool move_along(const Vector& direction) {
    for (double length = boldness_; length > 1e-10;) {
      Vector next = point_;
      for (std::size_t i = 0; i < next.size(); ++i)
        next[i] = within_box(i, next[i] + length * direction[i]);
      Vector step = difference(next, point_);
      const double slope = dot(probe_.gradient, step);
      std::optional<Probe> probe = slope < 0 ? (*objective_)(next) : std::nullopt;
      if (!probe) {
        length /= 4;
        continue;
      }
      double rise = probe->value - probe_.value;
      if (std::abs(rise) <= objective_rounding * probe_.scale)
        rise = (slope + dot(probe->gradient, step)) / 2;
      if (rise > 1e-4 * slope) {
        length *= std::clamp(slope / (2 * (slope - rise)), 0.1, 0.5);
        continue;
      }
      // Where the objective is linear, no secant will ever lengthen the steps.
      const bool still_steep = dot(probe->gradient, step) < 0.9 * slope;
      boldness_ = still_steep ? std::min(4 * length, 1e9) : 1;
      secants_.push_front({std::move(step), difference(probe->gradient, probe_.gradient)});
      if (secants_.size() > remembered_steps) secants_.pop_back();
      point_ = std::move(next);
      probe_ = std::move(*probe);
      return true;
    }
    return false;
  }

  const Objective* objective_;
  const Box* box_;
  Vector point_;
  Probe probe_;
  std::deque<Secant> secants_;
  double boldness_ = 1;  ///< The length at which the next line search begins.
};

}  // namespace

Descent descend(const Objective& objective, const Box& box, Vector start,
                const DescentOptions& options) {
  Search search(objective, box, std::move(start));
  Vector values;
  const auto stalled = [&] {
    return values.size() > patience &&
           std::abs(values[values.size() - 1 - patience] - values.back()) <
               options.least_gain * search.probe().scale;
  };
  while (search.violation() > options.tolerance && values.size() < options.most_iterations &&
         !stalled() && search.advance()) {
    values.push_back(search.probe().value);
  }
  return {search.point(), search.violation(), values.size()};
}

}  // namespace episteer::control::caputo
