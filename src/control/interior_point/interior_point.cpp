#include "control/interior_point/interior_point.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "control/interior_point/barrier.hpp"
#include "control/pontryagin/pontryagin.hpp"
#include "control/shooting/rollout.hpp"

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

struct Targets {
  double margin;  ///< How far a guess is moved inside its range, as a share of it.
  double first_strength;
  double last_strength;
  double step_tolerance;
  double violation;
  double
      creep;  ///< Short or damped steps that gain less than this share of J are not worth taking.
  std::size_t most_iterations;
};

constexpr Targets exploring{1e-2, 1e-2, 1e-5, 1e-4, INFINITY, 1e-5, 150};
constexpr Targets finishing{1e-6, 1e-4, 1e-10, 3e-6, 5e-5, 1e-7, 300};

Targets targets_for(const Problem& problem, Effort effort) {
  Targets targets = effort == Effort::explore ? exploring : finishing;
  // Sharing out a supply is nearly a linear programme, for which the whole central path pays.
  if (problem.has_mixed_limit()) {
    targets.first_strength = effort == Effort::explore ? 1 : 3e-3;
    targets.margin = std::max(targets.margin, 1e-5);
  }
  if (problem.coarse) targets.creep = effort == Effort::explore ? 1e-3 : 1e-4;
  if (effort == Effort::finish && problem.coarse) {
    targets.step_tolerance = 1e-4;
    targets.last_strength = 1e-5;
    targets.violation = 0.04;
  }
  return targets;
}

/// A trial may err this much more than an iterate, so that its steps are seldom split.
constexpr double trial_leeway = 30;

Matrix moved_inside(Matrix controls, const Problem& problem, double share) {
  for (std::size_t k = 0; k < controls.rows(); ++k) {
    for (std::size_t j = 0; j < controls.columns(); ++j) {
      const Decision& decision = problem.decisions[j];
      const double margin = share * decision.range();
      controls(k, j) = std::clamp(controls(k, j), decision.low + margin, decision.high - margin);
    }
  }
  return controls;
}

/// The wanted value, unless that takes it nearly all the way to a bound.
double short_of_bounds(double wanted, double value, const Decision& decision) {
  constexpr double kept = 0.005;
  const double below =
      std::max(kept * (value - decision.low), DBL_EPSILON * std::abs(decision.low));
  const double above =
      std::max(kept * (decision.high - value), DBL_EPSILON * std::abs(decision.high));
  return std::min(std::max(wanted, decision.low + std::max(below, 1e-40 * decision.range())),
                  decision.high - std::max(above, 1e-40 * decision.range()));
}

/// Corners sharpen as the barriers weaken.
double softness_for(double strength) { return std::clamp(3 * std::sqrt(strength), 1e-4, 0.2); }

bool within_limits(const Course& course) {
  return std::all_of(course.checks.begin(), course.checks.end() - 1,
                     [](double excess) { return excess <= 0; });
}

/// A guess that overdraws a supply is far from any optimum, so it is scaled towards idle controls
/// if that brings it within the limits.
std::optional<Course> frugal_course(const Transcription& chain, Functions& functions,
                                    const Matrix& guess, double tolerance) {
  auto as_guessed = first_course(chain, functions, guess, tolerance);
  if (!as_guessed || within_limits(*as_guessed)) return as_guessed;
  Matrix controls = guess;
  double kept = 0.97;
  for (int attempt = 0; attempt < 9; ++attempt, kept *= kept) {
    for (std::size_t i = 0; i < controls.values().size(); ++i) {
      controls.values()[i] =
          std::lerp(chain.problem.decisions[i % chain.controls].idle, guess.values()[i], kept);
    }
    auto course = first_course(chain, functions, controls, tolerance);
    if (course && within_limits(*course)) return course;
  }
  return as_guessed;
}

class InteriorPoint {
 public:
  InteriorPoint(const Transcription& chain, Functions& functions, Course start,
                const Targets& targets)
      : chain_(chain),
        functions_(functions),
        targets_(targets),
        course_(std::move(start)),
        barrier_(chain, course_),
        strength_(targets.first_strength) {}

  MeshSolution solve() {
    differentiate();
    barrier_.set_strength(strength_, course_, solution_.slope_scales);
    barrier_.centre_multipliers(course_);
    if (!chain_.problem.limits.empty()) differentiate();

    while (solution_.iterations < targets_.most_iterations && failures_ < 4) {
      ++solution_.iterations;
      const auto step = convex_step();
      if (!step) break;
      const bool centred = take(*step);
      differentiate();
      if (!centred) continue;
      if (finished()) break;
      tighten();
    }
    solution_.feasible = !barrier_.crossed(course_);
    const bool settled = strength_ <= 1e3 * targets_.last_strength &&
                         length_ * decrement_ <= 10 * targets_.creep &&
                         largest_violation(chain_.problem, solution_) <= 20 * targets_.violation;
    solution_.converged = solution_.feasible ? settled : barrier_.prices_exhausted();
    if (solution_.converged && std::isfinite(targets_.violation)) land_on_bounds();
    return std::move(solution_);
  }

 private:
  void differentiate() {
    const Adjoint adjoint = solve_adjoint(chain_, functions_, course_, barrier_.multipliers());
    expand_stages(chain_, functions_, course_, adjoint, barrier_.multipliers(), stages_);
    describe(adjoint);
  }

  void describe(const Adjoint& adjoint) {
    solution_.controls = solution_.slopes = solution_.slope_scales = course_.controls;
    solution_.objective = course_.objective;
    solution_.objective_scale = barrier_.objective_scale();
    solution_.states = course_.states;
    solution_.costates = adjoint.costates;
    for (std::size_t k = 0; k < chain_.stages(); ++k) {
      for (std::size_t j = 0; j < chain_.controls; ++j) {
        const Parabola idleness = barrier_.idleness(k, j, course_.controls(k, j));
        const double terms = adjoint.terms(k, j) / chain_.problem.decisions[j].range();
        const double days = chain_.mesh.weight(k);
        solution_.slopes(k, j) = (adjoint.gradient(k, j) + idleness.slope) / days;
        solution_.slope_scales(k, j) = (own_curvature(k, j) + terms + idleness.curvature) / days;
      }
    }
    solution_.multipliers = Matrix(chain_.cells() + 1, chain_.problem.limits.size());
    for (std::size_t i = 0; i + 1 < chain_.checks.size(); ++i) {
      const auto& check = chain_.checks[i];
      solution_.multipliers(check.sample(), check.output) += barrier_.multipliers()[i];
    }
  }

  [[nodiscard]] double own_curvature(std::size_t stage, std::size_t control) const {
    const std::size_t own = chain_.carried + control;
    const std::size_t handed = chain_.states + control;
    const bool hands_on = chain_.mesh.linear && stage + 1 < stages_.size();
    return std::abs(stages_[stage].curvature(own, own) +
                    (hands_on ? stages_[stage + 1].curvature(handed, handed) : 0));
  }

  /// Newton's step, with about the least damping that makes its problem convex.
  std::optional<NewtonStep> convex_step() {
    const MeritTerms undamped = barrier_.terms(course_);
    damping_ = damping_ > 1e-9 ? damping_ / (length_ == 1 ? 10 : 1) : 0;
    while (damping_ < 1e12) {
      MeritTerms terms = undamped;
      for (std::size_t i = 0; i < terms.controls.size(); ++i) {
        terms.controls[i].curvature +=
            damping_ * solution_.slope_scales.values()[i] * chain_.mesh.weight(i / chain_.controls);
      }
      if (auto step = newton_step(chain_, stages_, terms)) return step;
      damping_ = damping_ > 0 ? 4 * damping_ : 1e-6;
    }
    return {};
  }

  /// Returns whether the course is now near the minimum of the present merit function.
  bool take(const NewtonStep& step) {
    decrement_ = step.decrement / barrier_.merit_scale();
    auto next = search_line(step);
    failures_ = next ? 0 : failures_ + 1;
    if (!next) {
      damping_ = std::max(100 * damping_, 1e-2);
      return decrement_ < strength_;
    }
    barrier_.update_multipliers(course_, step);
    course_ = std::move(*next);
    const bool creeps = (length_ < 1 || damping_ > 0) && length_ * decrement_ < targets_.creep;
    creeping_ = creeps ? creeping_ + 1 : 0;
    return decrement_ < (length_ == 1 ? 5 : 0.5) * strength_ ||
           (creeping_ >= 3 && !barrier_.crossed(course_));
  }

  std::optional<Course> search_line(const NewtonStep& step) {
    const double merit = barrier_.merit(course_);
    // Where J is flat, rounding hides the gain, and the step is taken on trust.
    const double rounding = 1e-13 * barrier_.merit_scale();
    for (int halvings = 0; halvings < 25; ++halvings) {
      length_ = std::ldexp(1.0, -halvings);
      auto trial = roll_out(chain_, functions_, feedback(step), course_,
                            trial_leeway * targets_.step_tolerance);
      if (!trial ||
          !(barrier_.merit(*trial) <= merit - 1e-4 * length_ * step.decrement + rounding)) {
        continue;
      }
      if (trial->worst_error <= targets_.step_tolerance) return trial;
      auto accurate = roll_out(chain_, functions_, feedback(step), *trial, targets_.step_tolerance);
      if (accurate) return accurate;
    }
    return {};
  }

  [[nodiscard]] Policy feedback(const NewtonStep& step) const {
    return [&, drift = Vector(chain_.carried)](std::size_t k, std::span<const double> handed,
                                               std::span<double> controls) mutable {
      for (std::size_t i = 0; i < drift.size(); ++i) drift[i] = handed[i] - course_.handed(k, i);
      for (std::size_t j = 0; j < controls.size(); ++j) {
        const double value = course_.controls(k, j);
        const double change =
            length_ * step.offsets(k, j) + linalg::dot(step.gains[k].row(j), drift);
        controls[j] = short_of_bounds(value + change, value, chain_.problem.decisions[j]);
      }
    };
  }

  [[nodiscard]] bool finished() const {
    if (barrier_.crossed(course_)) return barrier_.prices_exhausted();
    return strength_ == targets_.last_strength &&
           largest_violation(chain_.problem, solution_) <= targets_.violation;
  }

  void tighten() {
    // Prices are found while the barriers are still soft.
    const double least =
        barrier_.crossed(course_) ? std::min(strength_, 1e-4) : targets_.last_strength;
    const bool gently =
        strength_ > 2e-4 || functions_.have_corners() || chain_.problem.has_mixed_limit();
    strength_ = std::max(least, strength_ * (gently ? 0.1 : 0.03));
    barrier_.adjust_prices(course_);
    if (functions_.have_corners()) sharpen_corners();
    barrier_.set_strength(strength_, course_, solution_.slope_scales);
  }

  void sharpen_corners() {
    functions_.set_softness(softness_for(strength_));
    auto sharper =
        roll_out(chain_, functions_, open_loop(course_.controls), course_, targets_.step_tolerance);
    if (!sharper) return;
    course_ = std::move(*sharper);
    differentiate();
  }

  /// Puts each value that only the barrier keeps from a bound on that bound.
  void land_on_bounds() {
    Matrix controls = course_.controls;
    for (std::size_t i = 0; i < controls.values().size(); ++i) {
      const Decision& decision = chain_.problem.decisions[i % chain_.controls];
      double& value = controls.values()[i];
      const double pushed =
          value - 4 * solution_.slopes.values()[i] / solution_.slope_scales.values()[i];
      const double bound = std::clamp(pushed, decision.low, decision.high);
      if (bound != pushed && std::abs(bound - value) < 1e-4 * decision.range()) value = bound;
    }
    auto landed = roll_out(chain_, functions_, open_loop(controls), course_,
                           trial_leeway * targets_.step_tolerance);
    if (!landed) return;
    const MeshSolution inside = solution_;
    course_ = std::move(*landed);
    describe(solve_adjoint(chain_, functions_, course_, barrier_.multipliers()));
    const bool harmless = largest_violation(chain_.problem, solution_) <=
                              std::max(5e-4, 2 * largest_violation(chain_.problem, inside)) &&
                          solution_.objective <= inside.objective + 1e-7 * inside.objective_scale;
    if (!harmless) solution_ = inside;
  }

  const Transcription& chain_;
  Functions& functions_;
  const Targets& targets_;
  Course course_;
  Barrier barrier_;
  std::vector<StageExpansion> stages_;
  MeshSolution solution_;

  double strength_;  ///< Of the barriers, as a share of J.
  double damping_ = 0;
  double length_ = 1;  ///< Of the last step, as a share of Newton's.
  double decrement_ = INFINITY;
  int creeping_ = 0;  ///< Steps in a row.
  int failures_ = 0;  ///< Line searches in a row that found nothing.
};

}  // namespace

MeshSolver newton_solver(const Problem& problem) {
  return [&problem, shared = Functions(problem)](const Mesh& mesh, const Matrix& guess,
                                                 Effort effort) {
    const Targets targets = targets_for(problem, effort);
    const Transcription chain(problem, mesh);
    Functions functions = shared;
    functions.set_softness(softness_for(targets.first_strength));
    const auto course_of =
        effort == Effort::explore || problem.has_mixed_limit() ? frugal_course : first_course;
    auto start = course_of(chain, functions, moved_inside(guess, problem, targets.margin),
                           targets.step_tolerance);
    if (!start) throw ComputeError("the model cannot be integrated under the controls tried");
    return InteriorPoint(chain, functions, std::move(*start), targets).solve();
  };
}

}  // namespace episteer::control
