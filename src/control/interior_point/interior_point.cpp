#include "control/interior_point/interior_point.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "base/progress.hpp"
#include "control/interior_point/barrier.hpp"
#include "control/pontryagin/hamiltonian.hpp"
#include "control/shooting/rollout.hpp"

namespace episteer::control {
namespace {

// These two are the usual values (Nocedal and Wright 2006, sections 3.1 and 19.2).
constexpr double armijo_fraction = 1e-4;
constexpr double boundary_fraction = 0.005;  ///< 1 - τ: a step keeps this much of each slack.

// All other values in this file are our own choices.
constexpr int most_halvings = 25;  ///< A step of 2^-25 is lost in the error of the integration.
constexpr int most_failed_searches = 4;
constexpr int most_stalled_steps = 3;
constexpr int most_retreats = 5;
constexpr double merit_rounding = 1e-13;       ///< Some hundreds of rounding errors.
constexpr double trial_tolerance_factor = 30;  ///< So that a trial's steps are seldom split.
/// μ falls when the decrement is below this multiple of it, after a full or a shortened step.
constexpr double centred_after_full_step = 5, centred_after_short_step = 0.5;
/// μ falls faster below `fast_mu`, unless kinks or a mixed constraint bend the central path.
constexpr double mu_factor = 0.1, fast_mu_factor = 0.03, fast_mu = 2e-4;
/// While a constraint is violated μ stays above this, so that steps stay long as ρ rises.
constexpr double least_infeasible_mu = 1e-4;

/// The δ of the Levenberg-Marquardt term δ D in Q_uu; D comes from MeshSolution::gradient_scales.
namespace damping {
constexpr double first = 1e-6, growth = 4, most = 1e12;       ///< While the Hessian is indefinite.
constexpr double decay = 10, negligible = 1e-9;               ///< After a full step.
constexpr double failure_growth = 100, after_failure = 1e-2;  ///< After a failed line search.
}  // namespace damping

/// The defaults are for Accuracy::full, at which J is good to well within `mesh_tolerance`.
struct Settings {
  double margin = 1e-6;    ///< How far a guess is moved inside its range, as a share of it.
  double first_mu = 1e-4;  ///< It is small, since the guess is near the optimum.
  double last_mu = 1e-10;
  double step_tolerance = 3e-6;  ///< On the relative error of a Runge-Kutta step.
  double stationarity = 5e-5;    ///< The aim for `projected_gradient_norm`.
  double stall = 1e-7;           ///< A short or damped step that gains less than this has stalled.
  std::size_t most_iterations = 300;
};

Settings settings_for(const Problem& problem, Accuracy accuracy) {
  const bool rough = accuracy == Accuracy::rough;
  Settings settings;
  if (rough) {
    settings = {.margin = 1e-2,
                .first_mu = 1e-2,
                .last_mu = 1e-5,
                .step_tolerance = 1e-4,
                .stationarity = INFINITY,
                .stall = 1e-5,
                .most_iterations = 150};
  }
  // A mixed constraint makes nearly a linear programme, so it pays to follow the central path.
  if (problem.has_mixed_constraint()) {
    settings.first_mu = rough ? 1 : 3e-3;
    settings.margin = std::max(settings.margin, 1e-5);
  }
  if (problem.coarse) settings.stall = rough ? 1e-3 : 1e-4;
  if (problem.coarse && !rough) {
    settings.step_tolerance = 1e-4;
    settings.last_mu = 1e-5;
    settings.stationarity = 0.04;
  }
  return settings;
}

Matrix moved_inside(Matrix controls, const Problem& problem, double share) {
  for (std::size_t i = 0; i < controls.values().size(); ++i) {
    const ControlVariable& variable = problem.controls[i % controls.columns()];
    const double margin = share * variable.range();
    double& value = controls.values()[i];
    value = std::clamp(value, variable.low + margin, variable.high - margin);
  }
  return controls;
}

/// Keeps this share of each value's distance from `off`.
Matrix towards_off(Matrix controls, const Problem& problem, double kept) {
  for (std::size_t i = 0; i < controls.values().size(); ++i) {
    double& value = controls.values()[i];
    value = std::lerp(problem.controls[i % controls.columns()].off, value, kept);
  }
  return controls;
}

/// The fraction-to-the-boundary rule, for each control on its own. No slack may round to 0.
double fraction_to_boundary(double wanted, double value, double low, double high) {
  const auto kept = [&](double slack, double bound) {
    return std::max(
        {boundary_fraction * slack, DBL_EPSILON * std::abs(bound), 1e-40 * (high - low)});
  };
  if (std::isinf(high)) return wanted;
  return std::min(std::max(wanted, low + kept(value - low, low)), high - kept(high - value, high));
}

/// Kinks are rounded off over a width that falls as √μ, from 20% to 0.01%: see smoothing.hpp.
double smoothing_for(double mu) { return std::clamp(3 * std::sqrt(mu), 1e-4, 0.2); }

bool is_feasible(const DiscreteTrajectory& trajectory) {
  return std::all_of(trajectory.point_terms.begin(), trajectory.point_terms.end() - 1,
                     [](double excess) { return excess <= 0; });
}

/// A guess that violates a constraint may be far from any optimum, so it is scaled towards the
/// controls' `off` values, by 0.97, 0.97², 0.97⁴, ..., if that makes it feasible.
std::optional<DiscreteTrajectory> feasible_start(Transcription& nlp, const Matrix& guess,
                                                 double tolerance) {
  auto as_guessed = first_trajectory(nlp, guess, tolerance);
  const bool has_equality = std::ranges::any_of(nlp.problem.constraints, &Constraint::equality);
  if (!as_guessed || is_feasible(*as_guessed) || has_equality) return as_guessed;
  double kept = 0.97;
  for (int attempt = 0; attempt < 9; ++attempt, kept *= kept) {
    auto trajectory = first_trajectory(nlp, towards_off(guess, nlp.problem, kept), tolerance);
    if (trajectory && is_feasible(*trajectory)) return trajectory;
  }
  return as_guessed;
}

class InteriorPoint {
 public:
  InteriorPoint(Transcription& nlp, DiscreteTrajectory start, const Settings& settings)
      : nlp_(nlp), settings_(settings), trajectory_(std::move(start)), barrier_(nlp, trajectory_) {}

  MeshSolution solve() {
    differentiate();
    barrier_.set_barrier_parameter(mu_, trajectory_, solution_.gradient_scales);
    barrier_.centre_multipliers(trajectory_);
    if (!nlp_.problem.constraints.empty()) differentiate();

    Progress progress("Optimising", std::lround(std::log10(mu_ / settings_.last_mu)) + 1);
    while (solution_.iterations < settings_.most_iterations &&
           failed_searches_ < most_failed_searches) {
      ++solution_.iterations;
      const auto step = regularised_step();
      if (!step) break;
      const bool centred = take_step(*step);
      differentiate();
      if (!centred) continue;
      if (finished()) break;
      reduce_barrier_parameter();
      progress.advance();
    }
    solution_.feasible = !barrier_.is_violated(trajectory_);
    // As at Ipopt's "acceptable" level, an iterate that is somewhat short of the aims will do.
    const bool acceptable = mu_ <= 1e3 * settings_.last_mu &&
                            alpha_ * decrement_ <= 10 * settings_.stall &&
                            stationarity() <= 20 * settings_.stationarity;
    solution_.converged = solution_.feasible ? acceptable : barrier_.penalty_exhausted();
    if (solution_.converged && std::isfinite(settings_.stationarity)) snap_to_active_bounds();
    return std::move(solution_);
  }

 private:
  void differentiate() {
    const Adjoint adjoint = solve_adjoint(nlp_, trajectory_, barrier_.multipliers());
    expand_stages(nlp_, trajectory_, adjoint, barrier_.multipliers(), stages_);
    record(adjoint);
  }

  void record(const Adjoint& adjoint) {
    record_path(nlp_, trajectory_, adjoint, solution_);
    solution_.objective_scale = barrier_.objective_scale();
    for (std::size_t k = 0; k < nlp_.stages(); ++k) {
      for (std::size_t j = 0; j < nlp_.controls; ++j) {
        const QuadraticTerm proximal = barrier_.proximal_term(k, j, trajectory_.controls(k, j));
        const double size = adjoint.gradient_magnitudes(k, j) / nlp_.problem.controls[j].range();
        const double days = nlp_.mesh.weight(k);
        solution_.gradients(k, j) = (adjoint.gradient(k, j) + proximal.slope) / days;
        solution_.gradient_scales(k, j) =
            (hessian_diagonal(k, j) + size + proximal.curvature) / days;
      }
    }
    record_multipliers();
    record_parameters(adjoint);
  }

  void record_multipliers() {
    solution_.multipliers = Matrix(nlp_.cells() + 1, nlp_.problem.constraints.size());
    solution_.slackness = 0;
    for (std::size_t i = 0; i + 1 < nlp_.point_terms.size(); ++i) {
      const auto& term = nlp_.point_terms[i];
      solution_.multipliers(term.sample(), term.output) += barrier_.multipliers()[i];
      solution_.slackness += std::abs(barrier_.multipliers()[i] * trajectory_.point_terms[i]) /
                             solution_.objective_scale;
    }
  }

  /// A parameter's costate at the start is the slope of the Lagrangian in it.
  void record_parameters(const Adjoint& adjoint) {
    solution_.transversality = 0;
    for (std::size_t p = 0; p < nlp_.parameters.size(); ++p) {
      const auto& [state, low, high, constraint] = nlp_.parameters[p];
      const double value = trajectory_.parameters[p];
      const double size = barrier_.parameter_scale(trajectory_, p);
      const double step = -adjoint.costates(0, state) * size * size / solution_.objective_scale;
      solution_.transversality = std::max(
          solution_.transversality, std::abs(std::clamp(step, low - value, high - value)) / size);
    }
    if (const auto& end = nlp_.problem.free_end) {
      const double stretch = trajectory_.parameters[0];
      solution_.end = stretch == nlp_.parameters[0].low ? end->low
                      : stretch == nlp_.parameters[0].high
                          ? end->high
                          : std::lerp(end->fixed_until, nlp_.mesh.end(), stretch);
    }
  }

  /// On a linear mesh a control's value is also a state of the next stage, and counts there too.
  [[nodiscard]] double hessian_diagonal(std::size_t k, std::size_t control) const {
    const std::size_t u = nlp_.stage_state_size + control;
    const std::size_t x = nlp_.states + control;
    const bool is_state = nlp_.mesh.linear && k + 1 < stages_.size();
    return std::abs(stages_[k].hessian(u, u) + (is_state ? stages_[k + 1].hessian(x, x) : 0));
  }

  /// Newton's step, with about the least damping that makes the reduced Hessian positive definite.
  /// This is the inertia correction of Wächter and Biegler (2006), with δ D in place of δ I.
  std::optional<NewtonStep> regularised_step() {
    const MeritTerms undamped = barrier_.terms(trajectory_);
    damping_ = damping_ > damping::negligible ? damping_ / (alpha_ == 1 ? damping::decay : 1) : 0;
    while (damping_ < damping::most) {
      MeritTerms terms = undamped;
      const std::size_t values = solution_.controls.values().size();
      for (std::size_t i = 0; i < values; ++i) {
        terms.controls[i].curvature +=
            damping_ * solution_.gradient_scales.values()[i] * nlp_.mesh.weight(i / nlp_.controls);
      }
      for (std::size_t p = 0; p < nlp_.parameters.size(); ++p) {
        const double size = barrier_.parameter_scale(trajectory_, p);
        terms.controls[values + p].curvature += damping_ * barrier_.merit_scale() / (size * size);
      }
      if (auto step = newton_step(nlp_, stages_, terms)) return step;
      damping_ = damping_ > 0 ? damping::growth * damping_ : damping::first;
    }
    return {};
  }

  /// Returns whether the barrier problem for this μ is now solved well enough.
  bool take_step(const NewtonStep& step) {
    decrement_ = step.decrement / barrier_.merit_scale();
    auto next = line_search(step);
    failed_searches_ = next ? 0 : failed_searches_ + 1;
    if (!next) {
      damping_ = std::max(damping::failure_growth * damping_, damping::after_failure);
      return decrement_ < mu_;
    }
    barrier_.update_multipliers(trajectory_, step);
    trajectory_ = std::move(*next);
    const bool stalls = (alpha_ < 1 || damping_ > 0) && alpha_ * decrement_ < settings_.stall;
    stalled_steps_ = stalls ? stalled_steps_ + 1 : 0;
    return decrement_ < (alpha_ == 1 ? centred_after_full_step : centred_after_short_step) * mu_ ||
           (stalled_steps_ >= most_stalled_steps && !barrier_.is_violated(trajectory_));
  }

  std::optional<DiscreteTrajectory> line_search(const NewtonStep& step) {
    const double merit = barrier_.merit(trajectory_);
    // Where J is flat, rounding hides the gain, so the Armijo test allows for it.
    const double rounding = merit_rounding * barrier_.merit_scale();
    for (int halvings = 0; halvings < most_halvings; ++halvings) {
      alpha_ = std::ldexp(1.0, -halvings);
      auto trial =
          roll_out(nlp_, feedback(step), trajectory_,
                   trial_tolerance_factor * settings_.step_tolerance, parameters_after(step));
      const double sufficient = merit - armijo_fraction * alpha_ * step.decrement + rounding;
      if (!trial || !(barrier_.merit(*trial) <= sufficient)) continue;
      if (trial->worst_error <= settings_.step_tolerance) return trial;
      auto accurate = roll_out(nlp_, feedback(step), *trial, settings_.step_tolerance);
      if (accurate) return accurate;
    }
    return {};
  }

  [[nodiscard]] Vector parameters_after(const NewtonStep& step) const {
    Vector values = trajectory_.parameters;
    for (std::size_t p = 0; p < values.size(); ++p) {
      values[p] = fraction_to_boundary(values[p] + alpha_ * step.parameters[p], values[p],
                                       nlp_.parameters[p].low, nlp_.parameters[p].high);
    }
    return values;
  }

  [[nodiscard]] Policy feedback(const NewtonStep& step) const {
    Vector dx(nlp_.stage_state_size);
    return [&, dx](std::size_t k, std::span<const double> x, std::span<double> controls) mutable {
      for (std::size_t i = 0; i < dx.size(); ++i) dx[i] = x[i] - trajectory_.stage_states(k, i);
      for (std::size_t j = 0; j < controls.size(); ++j) {
        const double value = trajectory_.controls(k, j);
        const double change =
            alpha_ * step.feedforward(k, j) + linalg::dot(step.gains[k].row(j), dx);
        const ControlVariable& variable = nlp_.problem.controls[j];
        controls[j] = fraction_to_boundary(value + change, value, variable.low, variable.high);
      }
    };
  }

  [[nodiscard]] bool finished() const {
    if (barrier_.is_violated(trajectory_)) return barrier_.penalty_exhausted();
    return mu_ == settings_.last_mu && stationarity() <= settings_.stationarity;
  }

  [[nodiscard]] double stationarity() const {
    return std::max(projected_gradient_norm(nlp_.problem, solution_), solution_.transversality);
  }

  void reduce_barrier_parameter() {
    const double least =
        barrier_.is_violated(trajectory_) ? std::min(mu_, least_infeasible_mu) : settings_.last_mu;
    const bool gently =
        mu_ > fast_mu || nlp_.functions.have_kinks() || nlp_.problem.has_mixed_constraint();
    mu_ = std::max(least, mu_ * (gently ? mu_factor : fast_mu_factor));
    barrier_.update_penalty_weights(trajectory_);
    if (nlp_.functions.have_kinks()) reduce_smoothing();
    barrier_.set_barrier_parameter(mu_, trajectory_, solution_.gradient_scales);
  }

  void reduce_smoothing() {
    nlp_.functions.set_smoothing(smoothing_for(mu_));
    auto sharper =
        roll_out(nlp_, open_loop(trajectory_.controls), trajectory_, settings_.step_tolerance);
    if (!sharper) return;
    trajectory_ = std::move(*sharper);
    differentiate();
  }

  /// Puts each value that only the barrier keeps from a bound on that bound, unless that spoils J
  /// or the optimality conditions.
  void snap_to_active_bounds() {
    constexpr double reach = 4, near = 1e-4;  // In scaled gradient steps, and in ranges.
    constexpr double harmless_gradient = 5e-4, harmless_rise = 1e-7;
    Matrix controls = trajectory_.controls;
    for (std::size_t i = 0; i < controls.values().size(); ++i) {
      const ControlVariable& variable = nlp_.problem.controls[i % nlp_.controls];
      double& value = controls.values()[i];
      const double target =
          value - reach * solution_.gradients.values()[i] / solution_.gradient_scales.values()[i];
      const double bound = std::clamp(target, variable.low, variable.high);
      if (bound != target && std::abs(bound - value) < near * variable.range()) value = bound;
    }
    Vector parameters = trajectory_.parameters;
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      for (const double bound : {nlp_.parameters[p].low, nlp_.parameters[p].high}) {
        if (std::abs(bound - parameters[p]) < 1e-6) parameters[p] = bound;
      }
    }
    auto snapped = roll_out(nlp_, open_loop(controls), trajectory_,
                            trial_tolerance_factor * settings_.step_tolerance, parameters);
    if (!snapped) return;
    const MeshSolution inside = solution_;
    trajectory_ = std::move(*snapped);
    record(solve_adjoint(nlp_, trajectory_, barrier_.multipliers()));
    const bool harmless =
        projected_gradient_norm(nlp_.problem, solution_) <=
            std::max(harmless_gradient, 2 * projected_gradient_norm(nlp_.problem, inside)) &&
        solution_.objective <= inside.objective + harmless_rise * inside.objective_scale;
    if (!harmless) solution_ = inside;
  }

  Transcription& nlp_;
  const Settings& settings_;
  DiscreteTrajectory trajectory_;
  Barrier barrier_;
  std::vector<StageExpansion> stages_;
  MeshSolution solution_;

  double mu_ = settings_.first_mu;
  double damping_ = 0;
  double alpha_ = 1;             ///< The length of the last step.
  double decrement_ = INFINITY;  ///< That of the last step, relative to φ.
  int stalled_steps_ = 0;        ///< This and the next count consecutive ones.
  int failed_searches_ = 0;
};

/// They are means over time, and the optimiser has stretched the time.
void rescale_gradients(const Mesh& from, const Mesh& to, MeshSolution& solution) {
  for (Matrix* means : {&solution.gradients, &solution.gradient_scales}) {
    for (std::size_t k = 0; k < means->rows(); ++k) {
      for (double& mean : means->row(k)) mean *= from.weight(k) / to.weight(k);
    }
  }
}

}  // namespace

MeshSolver interior_point_solver(const Problem& problem) {
  return [&problem, shared = Functions(problem)](const Mesh& mesh, const Matrix& guess,
                                                 Accuracy accuracy) {
    const Settings settings = settings_for(problem, accuracy);
    Transcription nlp(problem, mesh, shared);
    nlp.functions.set_smoothing(smoothing_for(settings.first_mu));
    const bool may_be_far = accuracy == Accuracy::rough || problem.has_mixed_constraint();
    const auto begin = may_be_far ? feasible_start : first_trajectory;
    Matrix controls = moved_inside(guess, problem, settings.margin);
    auto start = begin(nlp, controls, settings.step_tolerance);
    // In a wide range, even a small share of it may take the model out of its domain.
    for (int retreat = 0; !start && retreat < most_retreats; ++retreat) {
      controls = towards_off(controls, problem, 0.1);
      start = begin(nlp, controls, settings.step_tolerance);
    }
    if (!start) throw ComputeError("the model cannot be integrated under the controls tried");
    MeshSolution solution = InteriorPoint(nlp, std::move(*start), settings).solve();
    if (problem.free_end) rescale_gradients(mesh, stretched(problem, mesh, solution.end), solution);
    return solution;
  };
}

}  // namespace episteer::control
