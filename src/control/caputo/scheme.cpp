#include "control/caputo/scheme.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "episteer/error.hpp"

namespace episteer::control::caputo {
namespace {

using solve::caputo::Stepper;

constexpr double kernel_tolerance = 1e-6;  ///< A tenth of the change in J that refinement aims at.
constexpr double iteration_tolerance = 1e-11;  ///< The adjoint takes each step as exactly solved.
constexpr std::size_t most_steps = 50'000;

/// The error estimate that a step may have. It is that of the worst point of the step, and J, an
/// integral, is far better. As in the adaptive solver, a short step can do little harm.
double allowed_error(double step, double days) { return 1e-4 * std::max(1.0, 1e-2 * days / step); }

/// Ascending, perhaps with repeats.
Vector step_ends(const Problem& problem, const Mesh& mesh) {
  // A coarse problem may be large, and short steps spare it the matrices of Newton's method.
  Vector times = problem.has_path_constraint() || problem.coarse ? mesh.samples : mesh.knots;
  times.insert(times.end(), problem.jumps.begin(), problem.jumps.end());
  // A mixed constraint may be tightest just as the control jumps, where no stage lies.
  for (std::size_t k = 0; problem.has_mixed_constraint() && k < mesh.intervals(); ++k) {
    times.push_back(std::lerp(mesh.knots[k], mesh.knots[k + 1], 1e-6));
  }
  // The costates are singular on the last day, as the states are on the first.
  for (const double share : {0.75, 0.95}) {
    times.push_back(std::lerp(mesh.knots[mesh.intervals() - 1], problem.duration, share));
  }
  std::ranges::sort(times);
  return times;
}

}  // namespace

solve::caputo::System system_of(const Problem& problem) {
  solve::Equations equations{.graph = problem.graph,
                             .time = problem.time,
                             .states = problem.states,
                             .rates = problem.rates,
                             .compartments = problem.compartments.size(),
                             .driven = problem.control_nodes,
                             .can_regrow = problem.infected};
  equations.order = equations.graph.constant(problem.order);
  for (std::size_t i = 0; i < problem.states.size(); ++i) {
    equations.initial.push_back(equations.graph.constant(problem.initial[i]));
    equations.names.push_back(i < equations.compartments ? problem.graph.name(problem.states[i])
                                                         : "a total");
  }
  solve::caputo::System system(equations);
  system.set_parameters({});
  return system;
}

Scheme::Scheme(solve::caputo::System system, const Problem& problem, const Mesh& mesh)
    : system_(std::move(system)), drive_{.times = mesh.knots} {
  drive_.times.pop_back();
  double time = 0;
  for (const double until : step_ends(problem, mesh)) {
    if (until - time <= 1e-12 * problem.duration) continue;
    const auto next_knot = std::ranges::upper_bound(mesh.knots, (time + until) / 2);
    steps_.push_back({time, until, static_cast<std::size_t>(next_knot - mesh.knots.begin() - 1)});
    time = until;
  }
}

bool Scheme::refine(const Matrix& controls, double error_factor) {
  Stepper stepper = start(controls);
  const double days = steps_.back().until;
  const std::size_t before = steps_.size();
  for (std::size_t k = 0; k < steps_.size();) {
    checkpoint();
    Step& step = steps_[k];
    const double length = step.until - step.time;
    assign_weights(step, stepper);
    // A looser iteration would pass steps that `run` then could not take.
    if (stepper.attempt(step.time, *step.weights, iteration_tolerance) &&
        stepper.estimate_error() <= error_factor * allowed_error(length, days)) {
      stepper.accept(*step.weights);
      ++k;
      continue;
    }
    if (length < 1e-11 * days || steps_.size() > most_steps) {
      throw ComputeError(fmt::format("the solution cannot be continued past t = {}: {}",
                                     rounded(step.time), stepper.failure_cause()));
    }
    Step rest = step;
    rest.time = step.until = step.time + length / 4;
    steps_.insert(steps_.begin() + k + 1, rest);
  }
  return steps_.size() > before;
}

std::optional<StagePath> Scheme::run(const Matrix& controls) {
  Stepper stepper = start(controls);
  StagePath states;
  for (const Step& step : steps_) {
    checkpoint();
    if (!stepper.attempt(step.time, *step.weights, iteration_tolerance)) return {};
    states.push_back(stepper.stages());
    stepper.accept(*step.weights);
  }
  return states;
}

Matrix Scheme::jacobian(const Step& step, std::span<const Stages> states) {
  Vector middle;
  for (const Stages& stages : states) middle.push_back(stages[stage_count / 2]);
  return system_.jacobian(step.times()[stage_count / 2], middle);
}

Stepper Scheme::start(const Matrix& controls) {
  drive_.values = controls;
  system_.set_forcing(drive_);
  return {system_, steps_.back().until, kernel_tolerance};
}

void Scheme::assign_weights(Step& step, const Stepper& stepper) {
  const double length = step.until - step.time;
  auto& weights = weights_[std::llround(1e11 * std::log(length))];
  if (!weights) weights = std::make_shared<Stepper::Weights>(stepper.weights(length));
  step.weights = weights;
}

}  // namespace episteer::control::caputo
