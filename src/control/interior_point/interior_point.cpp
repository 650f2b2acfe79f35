#include "control/interior_point/interior_point.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "control/interior_point/barrier.hpp"
#include "control/pontryagin/hamiltonian.hpp"
#include "control/shooting/rollout.hpp"

namespace episteer::control {
namespace {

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

Targets targets_for(const Problem& problem, Accuracy accuracy) {
  Targets targets = accuracy == Accuracy::rough ? exploring : finishing;
  // Sharing out a supply is nearly a linear programme, for which the whole central path pays.
  if (problem.has_mixed_constraint()) {
    targets.first_strength = accuracy == Accuracy::rough ? 1 : 3e-3;
    targets.margin = std::max(targets.margin, 1e-5);
  }
  if (problem.coarse) targets.creep = accuracy == Accuracy::rough ? 1e-3 : 1e-4;
  if (accuracy == Accuracy::full && problem.coarse) {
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
      const ControlVariable& variable = problem.controls[j];
      const double margin = share * variable.range();
      controls(k, j) = std::clamp(controls(k, j), variable.low + margin, variable.high - margin);
    }
  }
  return controls;
}

/// The wanted value, unless that takes it nearly all the way to a bound.
double short_of_bounds(double wanted, double value, const ControlVariable& variable) {
  constexpr double kept = 0.005;
  const double below =
      std::max(kept * (value - variable.low), DBL_EPSILON * std::abs(variable.low));
  const double above =
      std::max(kept * (variable.high - value), DBL_EPSILON * std::abs(variable.high));
  return std::min(std::max(wanted, variable.low + std::max(below, 1e-40 * variable.range())),
                  variable.high - std::max(above, 1e-40 * variable.range()));
}

/// Corners sharpen as the barriers weaken.
double smoothing_for(double strength) { return std::clamp(3 * std::sqrt(strength), 1e-4, 0.2); }

bool within_limits(const DiscreteTrajectory& trajectory) {
  return std::all_of(trajectory.point_terms.begin(), trajectory.point_terms.end() - 1,
                     [](double excess) { return excess <= 0; });
}

/// A guess that overdraws a supply is far from any optimum, so it is scaled towards idle controls
/// if that brings it within the limits.
std::optional<DiscreteTrajectory> feasible_start(const Transcription& nlp, Functions& functions,
                                                 const Matrix& guess, double tolerance) {
  auto as_guessed = first_trajectory(nlp, functions, guess, tolerance);
  if (!as_guessed || within_limits(*as_guessed)) return as_guessed;
  Matrix controls = guess;
  double kept = 0.97;
  for (int attempt = 0; attempt < 9; ++attempt, kept *= kept) {
    for (std::size_t i = 0; i < controls.values().size(); ++i) {
      controls.values()[i] =
          std::lerp(nlp.problem.controls[i % nlp.controls].off, guess.values()[i], kept);
    }
    auto trajectory = first_trajectory(nlp, functions, controls, tolerance);
    if (trajectory && within_limits(*trajectory)) return trajectory;
  }
  return as_guessed;
}

class InteriorPoint {
 public:
  InteriorPoint(const Transcription& nlp, Functions& functions, DiscreteTrajectory start,
                const Targets& targets)
      : nlp_(nlp),
        functions_(functions),
        targets_(targets),
        trajectory_(std::move(start)),
        barrier_(nlp, trajectory_),
        strength_(targets.first_strength) {}

  MeshSolution solve() {
    differentiate();
    barrier_.set_strength(strength_, trajectory_, solution_.gradient_scales);
    barrier_.centre_multipliers(trajectory_);
    if (!nlp_.problem.constraints.empty()) differentiate();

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
    solution_.feasible = !barrier_.crossed(trajectory_);
    const bool settled =
        strength_ <= 1e3 * targets_.last_strength && length_ * decrement_ <= 10 * targets_.creep &&
        projected_gradient_norm(nlp_.problem, solution_) <= 20 * targets_.violation;
    solution_.converged = solution_.feasible ? settled : barrier_.prices_exhausted();
    if (solution_.converged && std::isfinite(targets_.violation)) land_on_bounds();
    return std::move(solution_);
  }

 private:
  void differentiate() {
    const Adjoint adjoint = solve_adjoint(nlp_, functions_, trajectory_, barrier_.multipliers());
    expand_stages(nlp_, functions_, trajectory_, adjoint, barrier_.multipliers(), stages_);
    describe(adjoint);
  }

  void describe(const Adjoint& adjoint) {
    solution_.controls = solution_.gradients = solution_.gradient_scales = trajectory_.controls;
    solution_.objective = trajectory_.objective;
    solution_.objective_scale = barrier_.objective_scale();
    solution_.states = trajectory_.states;
    solution_.costates = adjoint.costates;
    for (std::size_t k = 0; k < nlp_.stages(); ++k) {
      for (std::size_t j = 0; j < nlp_.controls; ++j) {
        const QuadraticTerm proximal_term =
            barrier_.proximal_term(k, j, trajectory_.controls(k, j));
        const double terms = adjoint.terms(k, j) / nlp_.problem.controls[j].range();
        const double days = nlp_.mesh.weight(k);
        solution_.gradients(k, j) = (adjoint.gradient(k, j) + proximal_term.slope) / days;
        solution_.gradient_scales(k, j) =
            (own_curvature(k, j) + terms + proximal_term.curvature) / days;
      }
    }
    solution_.multipliers = Matrix(nlp_.cells() + 1, nlp_.problem.constraints.size());
    for (std::size_t i = 0; i + 1 < nlp_.point_terms.size(); ++i) {
      const auto& term = nlp_.point_terms[i];
      solution_.multipliers(term.sample(), term.output) += barrier_.multipliers()[i];
    }
  }

  [[nodiscard]] double own_curvature(std::size_t stage, std::size_t control) const {
    const std::size_t own = nlp_.stage_state_size + control;
    const std::size_t stage_state = nlp_.states + control;
    const bool hands_on = nlp_.mesh.linear && stage + 1 < stages_.size();
    return std::abs(stages_[stage].curvature(own, own) +
                    (hands_on ? stages_[stage + 1].curvature(stage_state, stage_state) : 0));
  }

  /// Newton's step, with about the least damping that makes its problem convex.
  std::optional<NewtonStep> convex_step() {
    const MeritTerms undamped = barrier_.terms(trajectory_);
    damping_ = damping_ > 1e-9 ? damping_ / (length_ == 1 ? 10 : 1) : 0;
    while (damping_ < 1e12) {
      MeritTerms terms = undamped;
      for (std::size_t i = 0; i < terms.controls.size(); ++i) {
        terms.controls[i].curvature +=
            damping_ * solution_.gradient_scales.values()[i] * nlp_.mesh.weight(i / nlp_.controls);
      }
      if (auto step = newton_step(nlp_, stages_, terms)) return step;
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
    barrier_.update_multipliers(trajectory_, step);
    trajectory_ = std::move(*next);
    const bool creeps = (length_ < 1 || damping_ > 0) && length_ * decrement_ < targets_.creep;
    creeping_ = creeps ? creeping_ + 1 : 0;
    return decrement_ < (length_ == 1 ? 5 : 0.5) * strength_ ||
           (creeping_ >= 3 && !barrier_.crossed(trajectory_));
  }

  std::optional<DiscreteTrajectory> search_line(const NewtonStep& step) {
    const double merit = barrier_.merit(trajectory_);
    // Where J is flat, rounding hides the gain, and the step is taken on trust.
    const double rounding = 1e-13 * barrier_.merit_scale();
    for (int halvings = 0; halvings < 25; ++halvings) {
      length_ = std::ldexp(1.0, -halvings);
      auto trial = roll_out(nlp_, functions_, feedback(step), trajectory_,
                            trial_leeway * targets_.step_tolerance);
      if (!trial ||
          !(barrier_.merit(*trial) <= merit - 1e-4 * length_ * step.decrement + rounding)) {
        continue;
      }
      if (trial->worst_error <= targets_.step_tolerance) return trial;
      auto accurate = roll_out(nlp_, functions_, feedback(step), *trial, targets_.step_tolerance);
      if (accurate) return accurate;
    }
    return {};
  }

  [[nodiscard]] Policy feedback(const NewtonStep& step) const {
    return [&, deviation = Vector(nlp_.stage_state_size)](std::size_t k,
                                                          std::span<const double> stage_state,
                                                          std::span<double> controls) mutable {
      for (std::size_t i = 0; i < deviation.size(); ++i)
        deviation[i] = stage_state[i] - trajectory_.stage_states(k, i);
      for (std::size_t j = 0; j < controls.size(); ++j) {
        const double value = trajectory_.controls(k, j);
        const double change =
            length_ * step.feedforward(k, j) + linalg::dot(step.gains[k].row(j), deviation);
        controls[j] = short_of_bounds(value + change, value, nlp_.problem.controls[j]);
      }
    };
  }

  [[nodiscard]] bool finished() const {
    if (barrier_.crossed(trajectory_)) return barrier_.prices_exhausted();
    return strength_ == targets_.last_strength &&
           projected_gradient_norm(nlp_.problem, solution_) <= targets_.violation;
  }

  void tighten() {
    // Prices are found while the barriers are still soft.
    const double least =
        barrier_.crossed(trajectory_) ? std::min(strength_, 1e-4) : targets_.last_strength;
    const bool gently =
        strength_ > 2e-4 || functions_.have_kinks() || nlp_.problem.has_mixed_constraint();
    strength_ = std::max(least, strength_ * (gently ? 0.1 : 0.03));
    barrier_.adjust_prices(trajectory_);
    if (functions_.have_kinks()) reduce_smoothing();
    barrier_.set_strength(strength_, trajectory_, solution_.gradient_scales);
  }

  void reduce_smoothing() {
    functions_.set_smoothing(smoothing_for(strength_));
    auto sharper = roll_out(nlp_, functions_, open_loop(trajectory_.controls), trajectory_,
                            targets_.step_tolerance);
    if (!sharper) return;
    trajectory_ = std::move(*sharper);
    differentiate();
  }

  /// Puts each value that only the barrier keeps from a bound on that bound.
  void land_on_bounds() {
    Matrix controls = trajectory_.controls;
    for (std::size_t i = 0; i < controls.values().size(); ++i) {
      const ControlVariable& variable = nlp_.problem.controls[i % nlp_.controls];
      double& value = controls.values()[i];
      const double pushed =
          value - 4 * solution_.gradients.values()[i] / solution_.gradient_scales.values()[i];
      const double bound = std::clamp(pushed, variable.low, variable.high);
      if (bound != pushed && std::abs(bound - value) < 1e-4 * variable.range()) value = bound;
    }
    auto landed = roll_out(nlp_, functions_, open_loop(controls), trajectory_,
                           trial_leeway * targets_.step_tolerance);
    if (!landed) return;
    const MeshSolution inside = solution_;
    trajectory_ = std::move(*landed);
    describe(solve_adjoint(nlp_, functions_, trajectory_, barrier_.multipliers()));
    const bool harmless = projected_gradient_norm(nlp_.problem, solution_) <=
                              std::max(5e-4, 2 * projected_gradient_norm(nlp_.problem, inside)) &&
                          solution_.objective <= inside.objective + 1e-7 * inside.objective_scale;
    if (!harmless) solution_ = inside;
  }

  const Transcription& nlp_;
  Functions& functions_;
  const Targets& targets_;
  DiscreteTrajectory trajectory_;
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

MeshSolver interior_point_solver(const Problem& problem) {
  return [&problem, shared = Functions(problem)](const Mesh& mesh, const Matrix& guess,
                                                 Accuracy accuracy) {
    const Targets targets = targets_for(problem, accuracy);
    const Transcription nlp(problem, mesh);
    Functions functions = shared;
    functions.set_smoothing(smoothing_for(targets.first_strength));
    const auto start_from = accuracy == Accuracy::rough || problem.has_mixed_constraint()
                                ? feasible_start
                                : first_trajectory;
    auto start = start_from(nlp, functions, moved_inside(guess, problem, targets.margin),
                            targets.step_tolerance);
    if (!start) throw ComputeError("the model cannot be integrated under the controls tried");
    return InteriorPoint(nlp, functions, std::move(*start), targets).solve();
  };
}

}  // namespace episteer::control
