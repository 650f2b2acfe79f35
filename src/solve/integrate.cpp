#include "solve/integrate.hpp"

#include <utility>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "solve/ode/diagnosis.hpp"
#include "solve/ode/event_queue.hpp"
#include "solve/ode/moving_stairs.hpp"
#include "solve/ode/step_merger.hpp"
#include "solve/ode/time_segments.hpp"
#include "solve/steppers/step_budget.hpp"
#include "solve/steppers/steppers.hpp"

namespace episteer::solve {
namespace {

enum class Outcome : std::uint8_t { finished, stalled, too_slow, out_of_steps };

std::vector<double> initial_state(const System& system, std::span<const double> parameters) {
  kernel::Function initial = system.initial;
  initial.set_parameters(parameters);
  return initial(0, {});
}

/// One attempt at a run.
class Integrator {
 public:
  Integrator(const System& system, std::span<const double> parameters, const RunOptions& options,
             bool coarse)
      : system_(system),
        options_(options),
        parameters_(parameters),
        accuracy_(system.equations, options, coarse),
        budget_(options, system.components(), limits::solver_steps),
        segments_(system, options),
        dynamics_(system, options.end),
        switches_(dynamics_),
        step_{.end_state = initial_state(system, parameters)},
        tolerance_(accuracy_, parameters, step_.end_state),
        merger_(accuracy_.rtol, system.states(), system.equations.compartments),
        result_{.trajectory = Trajectory(system.components()), .coarse = coarse} {}

  Outcome run() {
    result_.trajectory.reserve(system_.usual_size * 5 / 4);
    segments_.begin(parameters_);
    switches_.enter_segment(segments_.inputs(), 0, state());
    if (!linalg::all_finite(state())) return Outcome::stalled;
    if (system_.events) {
      events_.emplace(dynamics_, switches_, parameters_, options_);
      fire_events();
    }
    use_stepper(options_.method == Method::stiff);
    if (options_.end == 0) result_.trajectory.append(0, state());

    while (now() < options_.end) {
      if (!budget_.spend()) return Outcome::out_of_steps;
      if (budget_.will_exceed_limit(now())) return Outcome::too_slow;
      const double stop =
          events_ ? std::min(segments_.stop(), events_->next_time()) : segments_.stop();
      if (!stepper_->advance(stop, step_)) return Outcome::stalled;
      const bool switched = switches_.cut_at_first_switch(step_);
      if (step_.until > now()) result_.trajectory.append(step_.until, step_.coefficients);
      if (switched) refuse_duplicate_surfaces(dynamics_, now(), state());
      const bool emptied = system_.equations.sensitivities && finish_emptying();
      const bool cleared = tolerance_.clear_residues(step_.end_state) || emptied;
      tolerance_.follow(state());
      const bool at_breakpoint = now() == segments_.stop() && now() < options_.end;
      if (at_breakpoint) enter_next_segment();
      const bool fired = events_ && (switched || now() == stop) && fire_events();
      if (fired && now() == options_.end) result_.trajectory.append(now(), state());
      if (switched || cleared || at_breakpoint || fired) restart();
      if (merger_.is_due(result_.trajectory))
        merger_.merge(result_.trajectory, tolerance_.absolute_scales());
      if (options_.method == Method::automatic && stepper_->finds_stiffness()) use_stepper(true);
    }
    return Outcome::finished;
  }

  Integration take_result() {
    system_.usual_size = result_.trajectory.size();
    result_.modes = switches_.take_history();
    if (events_) result_.firings = events_->take_firings();
    return std::move(result_);
  }

  /// Frees the memory of a failed run, which can still be explained.
  void drop_steps() {
    const double end = now();
    result_.trajectory.clear();
    result_.trajectory.append(end, state());
  }

  std::string explain(Outcome outcome) {
    const FailurePoint where{dynamics_, options_, parameters_, tolerance_.absolute_scales(),
                             now(),     state()};
    return outcome == Outcome::stalled ? explain_stall(where)
                                       : explain_step_limit(where, budget_.limit());
  }

 private:
  [[nodiscard]] double now() const { return result_.trajectory.end(); }
  [[nodiscard]] std::span<const double> state() const { return step_.end_state; }

  void use_stepper(bool stiff) {
    const Stepping stepping{dynamics_, tolerance_, options_.end, segments_.longest_step()};
    stepper_ = stiff ? make_stiff(stepping) : make_runge_kutta(stepping);
    restart();
    result_.stiff = stiff;
  }

  void restart() {
    stepper_->restart(now(), state());
    merger_.restart(result_.trajectory);
  }

  /// The sensitivities of a compartment that drains as S^0.3 have an infinite slope where it
  /// empties. So its last remainder, with theirs, is handed at once to wherever the drain leads.
  bool finish_emptying() {
    Vector& y = step_.end_state;
    const std::size_t states = system_.states();
    bool emptied = false;
    for (const std::size_t i : system_.equations.emptying) {
      if (!accuracy_.has_overshot(-y[i], tolerance_.absolute_scales()[i])) continue;
      Vector drain(y.size());
      Vector when_empty(y.size());
      dynamics_.rates(now(), y, drain);
      const double remainder = std::exchange(y[i], 0);
      dynamics_.rates(now(), y, when_empty);
      y[i] = remainder;
      linalg::add_scaled(drain, -1, when_empty);
      if (when_empty[i] > 0 || !(drain[i] < 0)) continue;
      for (std::size_t first = 0; first < y.size(); first += states) {
        const double time_left = -y[first + i] / drain[i];
        linalg::add_scaled(std::span(y).subspan(first, states), time_left,
                           std::span(drain).first(states));
        y[first + i] = 0;
      }
      emptied = true;
    }
    return emptied;
  }

  bool fire_events() {
    if (!events_->fire_due(result_.trajectory, step_.end_state)) return false;
    tolerance_.follow(state());
    return true;
  }

  void enter_next_segment() {
    std::optional<StairCrossing> crossing;
    if (system_.stairs) crossing.emplace(dynamics_, now(), state());
    segments_.next_segment();
    switches_.enter_segment(segments_.inputs(), now(), state());
    if (crossing) crossing->shift_sensitivities(step_.end_state);
  }

  const System& system_;
  const RunOptions& options_;
  std::span<const double> parameters_;
  Accuracy accuracy_;
  StepBudget budget_;
  TimeSegments segments_;
  Dynamics dynamics_;
  Switches switches_;
  std::optional<EventQueue> events_;
  Step step_;
  Tolerance tolerance_;
  StepMerger merger_;
  std::unique_ptr<Stepper> stepper_;
  Integration result_;
};

}  // namespace

Integration integrate(const System& system, std::span<const double> parameters,
                      const RunOptions& options) try {
  Integrator fine(system, parameters, options, false);
  const Outcome outcome = fine.run();
  if (outcome == Outcome::finished) return fine.take_result();
  if (outcome != Outcome::out_of_steps) {
    Integrator coarse(system, parameters, options, true);
    fine.drop_steps();
    if (coarse.run() == Outcome::finished) return coarse.take_result();
  }
  throw ComputeError(fine.explain(outcome));
} catch (const InputError& error) {
  // A trial run that outgrows the memory is given up like one that takes too many steps.
  if (options.most_steps > 0) throw ComputeError(error.what());
  throw;
}

}  // namespace episteer::solve
