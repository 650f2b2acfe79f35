#include "fit/estimate/least_squares.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "numerics/linalg/factor.hpp"

namespace episteer::fit {
namespace {

using linalg::dot;
using linalg::Matrix;
using linalg::Vector;

constexpr double longest_step = 2;
constexpr double shortest_step = 1e-10;
constexpr double least_damping = 1e-22;
constexpr int most_corrections = 5;

/// The residuals at one point, taken as linear.
class LocalModel {
 public:
  LocalModel(const Box& box, Vector point, const Linearisation& at)
      : box_(&box),
        point_(std::move(point)),
        sum_(dot(at.residuals, at.residuals)),
        noise_(at.noise),
        gradient_(linalg::transpose(at.jacobian) * at.residuals),
        curvature_(gram(at.jacobian)),
        scale_(linalg::max_abs(curvature_.values())) {}

  [[nodiscard]] const Vector& point() const { return point_; }
  [[nodiscard]] double sum() const { return sum_; }
  [[nodiscard]] bool is_finite() const { return std::isfinite(sum_ + scale_); }

  /// Walks towards the damped minimum, and holds each coordinate at the bound that it meets.
  /// The damping is a share of the largest curvature.
  [[nodiscard]] Vector step(double damping) const {
    const std::size_t size = point_.size();
    Vector step(size);
    if (scale_ == 0) return step;
    std::vector<bool> held(size);
    for (std::size_t j = 0; j < size; ++j) held[j] = is_blocked(j);
    while (true) {
      const Vector target = solve(damping, held, step);
      double share = 1;
      std::size_t blocking = size;
      for (std::size_t j = 0; j < size; ++j) {
        if (held[j] || target[j] == step[j]) continue;
        const double reach = (within_box(j, target[j]) - step[j]) / (target[j] - step[j]);
        if (reach < share) std::tie(share, blocking) = std::pair(reach, j);
      }
      for (std::size_t j = 0; j < size; ++j) step[j] += share * (target[j] - step[j]);
      if (blocking == size) return step;
      held[blocking] = true;
    }
  }

  /// A step that ends within rounding of a bound ends on it.
  [[nodiscard]] Vector after(const Vector& step) const {
    Vector end = point_;
    for (std::size_t j = 0; j < end.size(); ++j) {
      end[j] += step[j];
      if (end[j] < box_->lower[j] + 1e-13) end[j] = box_->lower[j];
      if (end[j] > box_->upper[j] - 1e-13) end[j] = box_->upper[j];
    }
    return end;
  }

  [[nodiscard]] double promise(const Vector& step) const {
    return -2 * dot(gradient_, step) - dot(step, curvature_ * step);
  }

  /// The damping that would about halve this step.
  [[nodiscard]] double curvature_along(const Vector& step) const {
    return dot(step, curvature_ * step) / dot(step, step) / scale_;
  }

  [[nodiscard]] bool promises_little(double tolerance) const {
    return promise(step(0)) <= tolerance * sum_ + noise_;
  }

  /// Whether no single coordinate offers a gain that would matter.
  [[nodiscard]] bool is_stationary() const {
    const double negligible = 1e-5 * sum_ + 100 * noise_ + 10 * std::sqrt(sum_ * noise_);
    for (std::size_t j = 0; j < point_.size(); ++j) {
      if (curvature_(j, j) == 0) continue;
      const double step = within_box(j, std::clamp(-gradient_[j] / curvature_(j, j), -0.1, 0.1));
      if (-step * (2 * gradient_[j] + step * curvature_(j, j)) > negligible) return false;
    }
    return true;
  }

 private:
  [[nodiscard]] double within_box(std::size_t j, double step) const {
    return std::clamp(step, box_->lower[j] - point_[j], box_->upper[j] - point_[j]);
  }
  [[nodiscard]] bool is_blocked(std::size_t j) const {
    return within_box(j, gradient_[j] > 0 ? -1 : 1) == 0;
  }

  /// Solves the damped normal equations, with the `held` coordinates fixed at their `step`.
  [[nodiscard]] Vector solve(double damping, const std::vector<bool>& held,
                             const Vector& step) const {
    Matrix system = Matrix::identity(step.size());
    Vector right = step;
    for (std::size_t i = 0; i < step.size(); ++i) {
      if (held[i]) continue;
      right[i] = -gradient_[i] / scale_;
      for (std::size_t j = 0; j < step.size(); ++j) {
        const double entry = curvature_(i, j) / scale_;
        system(i, j) = held[j] ? 0 : entry;
        if (held[j]) right[i] -= entry * step[j];
      }
      system(i, i) += damping + 1e-13 * system(i, i) + least_damping;
    }
    return linalg::Lu(system).solve(right);
  }

  const Box* box_;
  Vector point_;
  double sum_;
  double noise_;
  Vector gradient_;  ///< Of half the sum, as is the curvature.
  Matrix curvature_;
  double scale_;
};

std::optional<LocalModel> model_at(const Residuals& residuals, const Box& box, Vector point) {
  const std::optional<Linearisation> at = residuals(point);
  if (!at) return {};
  LocalModel model(box, std::move(point), *at);
  if (!model.is_finite()) return {};
  return model;
}

/// The damping is the same in every coordinate, which keeps weakly determined ones from running
/// off (Transtrum and Sethna 2012).
class LevenbergMarquardt {
 public:
  LevenbergMarquardt(const Residuals& residuals, const Box& box, const Effort& effort,
                     LocalModel start)
      : residuals_(residuals),
        box_(box),
        effort_(effort),
        now_(std::move(start)),
        damping_(effort.damping) {}

  Minimum run() {
    while (!now_.promises_little(effort_.tolerance)) {
      if (evaluations_ >= effort_.evaluations) return finish(false);
      const Vector step = short_step(now_, damping_);
      if (!(linalg::max_abs(step) > shortest_step)) return finish(now_.is_stationary());
      attempt(step);
      if (is_creeping() && now_.is_stationary()) break;
    }
    return finish(true);
  }

 private:
  [[nodiscard]] Minimum finish(bool converged) const {
    return {now_.point(), now_.sum(), converged};
  }

  std::optional<LocalModel> evaluate(Vector point) {
    ++evaluations_;
    return model_at(residuals_, box_, std::move(point));
  }

  /// Raises the damping until the step is short enough.
  static Vector short_step(const LocalModel& from, double& damping) {
    Vector step = from.step(damping);
    while (linalg::max_abs(step) > longest_step) {
      damping = std::max(2 * damping, least_damping);
      step = from.step(damping);
    }
    return step;
  }

  void attempt(const Vector& step) {
    const double promised = std::abs(now_.promise(step));
    std::optional<LocalModel> trial = evaluate(now_.after(step));
    if (trial) trial = corrected(std::move(*trial), step, now_.sum() - 0.25 * promised);
    const double gain = trial ? (now_.sum() - trial->sum()) / promised : 0;
    adapt_damping(gain, step);
    if (!(gain > 0)) return;
    now_ = std::move(*trial);
    history_.push_back(now_.sum());
  }

  /// A long step along a curved valley ends high on its wall, and yet far ahead. So before it is
  /// judged, a few short steps may lead back to the floor, as in a predictor-corrector method.
  LocalModel corrected(LocalModel trial, const Vector& step, double goal) {
    const double damping = 10 * std::max(damping_, now_.curvature_along(step));
    for (int k = 0; k < most_corrections && trial.sum() > goal; ++k) {
      const Vector back = trial.step(damping);
      const double excess = trial.sum() - goal;
      if (linalg::norm(back) > 0.5 * linalg::norm(step) || trial.promise(back) < 0.8 * excess)
        break;
      std::optional<LocalModel> next = evaluate(trial.after(back));
      if (!next || next->sum() > trial.sum() - 0.5 * excess) break;
      trial = std::move(*next);
    }
    return trial;
  }

  /// Nielsen's rule, but quicker to fall, and a failure always raises it enough to matter.
  void adapt_damping(double gain, const Vector& step) {
    if (gain > 0) {
      damping_ *= std::max(0.1, 1 - std::pow(2 * gain - 1, 3));
      growth_ = 2;
    } else {
      damping_ = growth_ * std::max({damping_, 0.25 * now_.curvature_along(step), least_damping});
      growth_ *= 2;
    }
  }

  /// On a flat or endless valley the linear model goes on promising what no step delivers.
  [[nodiscard]] bool is_creeping() const {
    constexpr std::size_t window = 10;
    if (history_.size() <= window) return false;
    const double gained = history_[history_.size() - 1 - window] - now_.sum();
    return gained <= 0.03 * std::sqrt(effort_.tolerance) * now_.sum();
  }

  const Residuals& residuals_;
  const Box& box_;
  Effort effort_;
  LocalModel now_;
  double damping_;
  double growth_ = 2;
  int evaluations_ = 1;
  Vector history_;
};

}  // namespace

Vector Box::clamped(Vector point) const {
  for (std::size_t j = 0; j < point.size(); ++j)
    point[j] = std::clamp(point[j], lower[j], upper[j]);
  return point;
}

bool Box::contains(std::span<const double> point) const {
  for (std::size_t j = 0; j < lower.size(); ++j) {
    if (!(point[j] >= lower[j] && point[j] <= upper[j])) return false;
  }
  return true;
}

bool Box::touches(std::span<const double> point) const {
  for (std::size_t j = 0; j < lower.size(); ++j) {
    if (point[j] == lower[j] || point[j] == upper[j]) return true;
  }
  return false;
}

Matrix gram(const Matrix& a) { return linalg::transpose(a) * a; }

std::optional<Minimum> least_squares(const Residuals& residuals, const Box& box, Vector start,
                                     const Effort& effort) {
  std::optional<LocalModel> first = model_at(residuals, box, box.clamped(std::move(start)));
  if (!first) return {};
  return LevenbergMarquardt(residuals, box, effort, std::move(*first)).run();
}

}  // namespace episteer::fit
