// The Levenberg–Marquardt method with bounds (Madsen, Nielsen and Tingleff 2004, "Methods for
// non-linear least squares problems", section 3.2). It minimises S(x) = |r(x)|² by the steps
//
//   (H + λ s I) p = -g,   ρ = (S(x) - S(x + p)) / (-2 gᵀp - pᵀH p),
//
// and accepts a step if its gain ratio ρ, the actual over the predicted reduction, is positive.
//
//   g = Jᵀr   the gradient of S / 2, where J is the Jacobian of the residuals r
//   H = JᵀJ   the Gauss–Newton approximation to the Hessian of S / 2
//   s         the largest entry of H, which frees the damping λ of units
//
// An active set keeps x + p in the box. The damping is the same in every coordinate, which keeps
// weakly determined ones from running off (Transtrum and Sethna 2012). Constants without a source
// are our own choice.

#include "numerics/optim/levenberg_marquardt.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <tuple>

#include "base/progress.hpp"
#include "numerics/linalg/factor.hpp"

namespace episteer::optim {
namespace {

using linalg::dot;
using linalg::Matrix;
using linalg::Vector;

constexpr double longest_step = 2;        ///< On logarithms, this is a factor of about 7.
constexpr double shortest_step = 1e-10;   ///< A shorter step is lost in the residuals' error.
constexpr double bound_rounding = 1e-13;  ///< A step that ends this near a bound ends on it.
/// These two keep the equations regular where H is singular, at a little above rounding error.
constexpr double diagonal_inflation = 1e-13;
constexpr double least_damping = 1e-22;
constexpr int most_corrections = 5;       ///< Each costs as much as a new step.
constexpr double good_gain_ratio = 0.25;  ///< Trust-region methods shrink the region below this.
constexpr std::size_t stall_window = 10;  ///< Progress is judged over this many accepted steps.

/// The quadratic model of S about one point, which takes the residuals as linear.
class GaussNewtonModel {
 public:
  GaussNewtonModel(const Box& box, Vector point, const Linearisation& at)
      : box_(&box),
        point_(std::move(point)),
        sum_(dot(at.residuals, at.residuals)),
        noise_(at.noise),
        gradient_(linalg::transpose(at.jacobian) * at.residuals),
        hessian_(gram(at.jacobian)),
        scale_(linalg::max_abs(hessian_.values())) {}

  [[nodiscard]] const Vector& point() const { return point_; }
  [[nodiscard]] double sum() const { return sum_; }
  [[nodiscard]] bool is_finite() const { return std::isfinite(sum_ + scale_); }

  /// Moves towards the damped minimum, and adds each bound that it meets to the active set.
  [[nodiscard]] Vector step(double damping) const {
    const std::size_t size = point_.size();
    Vector step(size);
    if (scale_ == 0) return step;
    std::vector<bool> active(size);
    for (std::size_t j = 0; j < size; ++j) active[j] = is_blocked(j);
    while (true) {
      const Vector target = solve(damping, active, step);
      double share = 1;
      std::size_t blocking = size;
      for (std::size_t j = 0; j < size; ++j) {
        if (active[j] || target[j] == step[j]) continue;
        const double reach = (within_box(j, target[j]) - step[j]) / (target[j] - step[j]);
        if (reach < share) std::tie(share, blocking) = std::pair(reach, j);
      }
      for (std::size_t j = 0; j < size; ++j) step[j] += share * (target[j] - step[j]);
      if (blocking == size) return step;
      active[blocking] = true;
    }
  }

  [[nodiscard]] Vector after(const Vector& step) const {
    Vector end = point_;
    for (std::size_t j = 0; j < end.size(); ++j) {
      end[j] += step[j];
      if (end[j] < box_->lower[j] + bound_rounding) end[j] = box_->lower[j];
      if (end[j] > box_->upper[j] - bound_rounding) end[j] = box_->upper[j];
    }
    return end;
  }

  [[nodiscard]] double predicted_reduction(const Vector& step) const {
    return -2 * dot(gradient_, step) - dot(step, hessian_ * step);
  }

  /// The damping that would about halve this step.
  [[nodiscard]] double curvature_along(const Vector& step) const {
    return dot(step, hessian_ * step) / dot(step, step) / scale_;
  }

  [[nodiscard]] bool meets_tolerance(double tolerance) const {
    return predicted_reduction(step(0)) <= tolerance * sum_ + noise_;
  }

  /// Whether a short step along any one coordinate would gain less than 1e-5 of S, plus a tenfold
  /// allowance for the error of the residuals.
  [[nodiscard]] bool is_stationary() const {
    const double negligible = 1e-5 * sum_ + 100 * noise_ + 10 * std::sqrt(sum_ * noise_);
    for (std::size_t j = 0; j < point_.size(); ++j) {
      if (hessian_(j, j) == 0) continue;
      const double step = within_box(j, std::clamp(-gradient_[j] / hessian_(j, j), -0.1, 0.1));
      if (-step * (2 * gradient_[j] + step * hessian_(j, j)) > negligible) return false;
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

  /// Solves the damped normal equations, with the `active` coordinates fixed at their `step`.
  [[nodiscard]] Vector solve(double damping, const std::vector<bool>& active,
                             const Vector& step) const {
    checkpoint();
    Matrix system = Matrix::identity(step.size());
    Vector right = step;
    for (std::size_t i = 0; i < step.size(); ++i) {
      if (active[i]) continue;
      right[i] = -gradient_[i] / scale_;
      for (std::size_t j = 0; j < step.size(); ++j) {
        const double entry = hessian_(i, j) / scale_;
        system(i, j) = active[j] ? 0 : entry;
        if (active[j]) right[i] -= entry * step[j];
      }
      system(i, i) += damping + diagonal_inflation * system(i, i) + least_damping;
    }
    return linalg::Lu(system).solve(right);
  }

  const Box* box_;
  Vector point_;
  double sum_;
  double noise_;
  Vector gradient_;
  Matrix hessian_;
  double scale_;
};

std::optional<GaussNewtonModel> model_at(const Residuals& residuals, const Box& box, Vector point) {
  const std::optional<Linearisation> at = residuals(point);
  if (!at) return {};
  assert(at->jacobian.rows() == at->residuals.size() && at->jacobian.columns() == point.size());
  GaussNewtonModel model(box, std::move(point), *at);
  if (!model.is_finite()) return {};
  return model;
}

class LevenbergMarquardt {
 public:
  LevenbergMarquardt(const Residuals& residuals, const Box& box, const SolverOptions& options,
                     GaussNewtonModel start)
      : residuals_(residuals),
        box_(box),
        options_(options),
        current_(std::move(start)),
        damping_(options.damping) {}

  Minimum run() {
    while (!current_.meets_tolerance(options_.tolerance)) {
      if (evaluations_ >= options_.evaluations) return finish(false);
      const Vector step = limited_step(current_, damping_);
      if (!(linalg::max_abs(step) > shortest_step)) return finish(current_.is_stationary());
      attempt(step);
      if (has_stalled() && current_.is_stationary()) break;
    }
    return finish(true);
  }

 private:
  [[nodiscard]] Minimum finish(bool converged) const {
    return {current_.point(), current_.sum(), converged};
  }

  std::optional<GaussNewtonModel> evaluate(Vector point) {
    ++evaluations_;
    return model_at(residuals_, box_, std::move(point));
  }

  /// Raises the damping until the step is short enough.
  static Vector limited_step(const GaussNewtonModel& from, double& damping) {
    Vector step = from.step(damping);
    while (linalg::max_abs(step) > longest_step) {
      damping = std::max(2 * damping, least_damping);
      step = from.step(damping);
    }
    return step;
  }

  void attempt(const Vector& step) {
    const double predicted = std::abs(current_.predicted_reduction(step));
    std::optional<GaussNewtonModel> trial = evaluate(current_.after(step));
    if (trial)
      trial = corrected(std::move(*trial), step, current_.sum() - good_gain_ratio * predicted);
    const double gain_ratio = trial ? (current_.sum() - trial->sum()) / predicted : 0;
    adapt_damping(gain_ratio, step);
    if (!(gain_ratio > 0)) return;
    current_ = std::move(*trial);
    history_.push_back(current_.sum());
  }

  /// A long step along a curved valley makes progress but raises S. As in a predictor-corrector
  /// method, a few heavily damped steps may bring S down to `goal` before ρ is taken. Each must be
  /// at most half as long, be predicted to remove most of the excess, and remove half of it.
  GaussNewtonModel corrected(GaussNewtonModel trial, const Vector& step, double goal) {
    const double damping = 10 * std::max(damping_, current_.curvature_along(step));
    for (int k = 0; k < most_corrections && trial.sum() > goal; ++k) {
      const Vector correction = trial.step(damping);
      const double excess = trial.sum() - goal;
      if (linalg::norm(correction) > 0.5 * linalg::norm(step) ||
          trial.predicted_reduction(correction) < 0.8 * excess)
        break;
      std::optional<GaussNewtonModel> next = evaluate(trial.after(correction));
      if (!next || next->sum() > trial.sum() - 0.5 * excess) break;
      trial = std::move(*next);
    }
    return trial;
  }

  /// This is Nielsen's rule (1999), but λ may fall to 1/10 in place of 1/3, and a rejected step
  /// always raises it enough to shorten the next.
  void adapt_damping(double gain_ratio, const Vector& step) {
    if (gain_ratio > 0) {
      damping_ *= std::max(0.1, 1 - std::pow(2 * gain_ratio - 1, 3));
      growth_ = 2;
    } else {
      damping_ =
          growth_ * std::max({damping_, 0.25 * current_.curvature_along(step), least_damping});
      growth_ *= 2;
    }
  }

  /// In a flat or unbounded valley, the model goes on predicting a reduction that no step achieves.
  [[nodiscard]] bool has_stalled() const {
    if (history_.size() <= stall_window) return false;
    const double gained = history_[history_.size() - 1 - stall_window] - current_.sum();
    return gained <= 0.03 * std::sqrt(options_.tolerance) * current_.sum();
  }

  const Residuals& residuals_;
  const Box& box_;
  SolverOptions options_;
  GaussNewtonModel current_;
  double damping_;
  double growth_ = 2;
  int evaluations_ = 1;
  Vector history_;
};

}  // namespace

std::optional<Minimum> levenberg_marquardt(const Residuals& residuals, const Box& box, Vector start,
                                           const SolverOptions& options) {
  std::optional<GaussNewtonModel> first = model_at(residuals, box, box.clamped(std::move(start)));
  if (!first) return {};
  return LevenbergMarquardt(residuals, box, options, std::move(*first)).run();
}

}  // namespace episteer::optim
