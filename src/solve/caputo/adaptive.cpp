#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "episteer/error.hpp"
#include "solve/caputo/methods.hpp"
#include "solve/caputo/stepper.hpp"
#include "solve/steppers/step_budget.hpp"

namespace episteer::solve::caputo {
namespace {

// These values are our own choices.
constexpr double default_tolerance = 1e-7;  ///< It gives six digits of each peak.
constexpr double least_tolerance = 1e-12;
constexpr double most_tolerance = 1e-3;
constexpr double iteration_share = 0.03;  ///< The stage iteration gets this share of the tolerance.
constexpr double step_safety = 0.85;   ///< The next step aims this far below the longest allowed.
constexpr double least_factor = 0.02;  ///< The first step after a jump may be far too long.
constexpr double most_factor = 4;
constexpr double grading_power = 0.7;  ///< Steps grow as this power of the time since a jump.

/// Factoring costs n³, so a large system makes do with shorter steps until those that it has lost
/// would have paid for it.
std::size_t newton_delay(const System& system) {
  const std::size_t size = system.compartments() / 32;
  return size * size;
}

class Integration {
 public:
  Integration(System& system, const RunOptions& options)
      : tolerance_(options.rtol > 0 ? std::clamp(options.rtol, least_tolerance, most_tolerance)
                                    : default_tolerance),
        settling_time_(1e-3 * std::min(options.end, 10.0)),
        budget_(options, system.components(), limits::solver_steps / 10),
        first_step_(1e-2 * settling_time_),
        stepper_(system, options.end, tolerance_, newton_delay(system)),
        trajectory_(system.components()) {}

  Trajectory run(std::span<const double> stops) && {
    if (stops.size() > budget_.limit()) {
      throw ComputeError(
          fmt::format("the run needs more than {} steps, as its rates jump or turn {} times",
                      budget_.limit(), stops.size() - 1));
    }
    for (const double stop : stops) cross(stop);
    return std::move(trajectory_);
  }

 private:
  /// Integrates from a jump, or the start, to the next.
  void cross(double stop) {
    jump_time_ = time();
    double step = std::max(first_step_, 10 * shortest_step());
    while (time() < stop) {
      const double remaining = stop - time();
      const double until = step >= remaining ? stop : time() + std::min(step, remaining / 2);
      step = try_step(until);
      check_progress(step, stop);
    }
  }

  [[nodiscard]] double time() const { return trajectory_.end(); }
  [[nodiscard]] double shortest_step() const { return 1e-15 * std::max(time(), settling_time_); }

  /// Returns the length to try next.
  double try_step(double until) {
    const double step = until - time();
    const double tolerance = tolerance_for(until);
    const Stepper::Weights weights = stepper_.weights(step);
    if (!stepper_.attempt(time(), weights, iteration_share * std::min(tolerance, most_tolerance)))
      return step / 3;

    const double excess = stepper_.estimate_error() / tolerance;
    const bool is_first = time() == jump_time_;
    // Next to a singularity the error falls only as about the first power of the step.
    const double power = is_first ? 1.5 : stage_count;
    const double factor =
        std::clamp(step_safety * std::pow(excess, -1 / power), least_factor, most_factor);
    if (excess > 1) return step * factor;

    if (is_first) first_step_ = step * factor;
    const double grading =
        is_first ? 1 / factor
                 : std::pow((until - jump_time_) / (time() - jump_time_), grading_power);
    trajectory_.append(until, polynomials(stepper_.state(), stepper_.stages()));
    stepper_.accept(weights);
    return step * std::min(factor * grading, most_factor);
  }

  /// After a jump the solution moves as t^order, which no polynomial follows. But what a step
  /// leaves in the memory is in proportion to its length, so the first instants need few digits.
  /// Nor do the very short steps that cross a jump whose time was not known beforehand.
  [[nodiscard]] double tolerance_for(double until) const {
    const double step = until - time();
    if (step < 100 * shortest_step()) return INFINITY;
    return tolerance_ * std::max(1.0, settling_time_ / std::min(until - jump_time_, 1e3 * step));
  }

  void check_progress(double step, double stop) {
    if (time() == stop) return;
    if (step < shortest_step()) {
      throw ComputeError(fmt::format("the solution cannot be continued past t = {}: {}",
                                     rounded(time()), stepper_.failure_cause()));
    }
    if (!budget_.spend() || budget_.will_exceed_limit(time())) {
      throw ComputeError(
          fmt::format("the run needs more than {} steps; at t = {}, {} changes fastest",
                      budget_.limit(), rounded(time()), stepper_.worst_component()));
    }
  }

  double tolerance_;
  double settling_time_;
  StepBudget budget_;
  double first_step_;  ///< What suited the last jump is the first guess for the next.
  double jump_time_ = 0;
  Stepper stepper_;
  Trajectory trajectory_;
};

}  // namespace

Trajectory integrate_adaptively(System& system, std::span<const double> stops,
                                const RunOptions& options) {
  return Integration(system, options).run(stops);
}

}  // namespace episteer::solve::caputo
