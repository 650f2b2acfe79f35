#include "control/late_start.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "control/options.hpp"
#include "control/verification/convergence_check.hpp"
#include "control/verification/strategy_simulation.hpp"
#include "model/policy.hpp"
#include "solve/outputs/sampling.hpp"

namespace episteer::control {
namespace {

/// The run at the baselines. Its outputs are the full state.
solve::Solution run_before_policy(const model::Model& model) {
  return solve::Simulator(model, model.graph, {.outputs = model::full_state(model)})
      .run({.end = model.policy_start, .rtol = 1e-10});
}

/// An event at the very start belongs to the policy's time, so this is the state before it.
linalg::Vector state_at_policy_start(const model::Model& model, const solve::Solution& before) {
  const double time = model.policy_start * (model.events.empty() ? 1 : 1 - 1e-11);
  const linalg::Matrix state = before.outputs({&time, 1}).values;
  return {state.values().begin(), state.values().end()};
}

solve::InputSignal on_restarted_clock(const solve::InputSignal& guess, double delay) {
  const std::size_t first = std::min<std::size_t>(
      std::ranges::lower_bound(guess.times, delay) - guess.times.begin(), guess.times.size() - 1);
  const std::span<const double> rows =
      guess.values.values().subspan(first * guess.values.columns());
  solve::InputSignal later{
      {guess.times.begin() + first, guess.times.end()},
      {guess.times.size() - first, guess.values.columns(), {rows.begin(), rows.end()}},
      guess.linear};
  for (double& time : later.times) time -= delay;
  later.times[0] = 0;
  return later;
}

void restore_clock(const model::Model& model, Result& result) {
  const auto restore = [&](double& time) {
    const bool is_last = time == model.duration - model.policy_start;
    time = is_last ? model.duration : time + model.policy_start;
  };
  const std::string unmet = result.feasible ? "" : unmet_constraints(model.axis, result);
  std::ranges::for_each(result.controls.times, restore);
  std::ranges::for_each(result.paths.times, restore);
  std::ranges::for_each(result.curves.times, restore);
  restore(result.end);
  for (Arc& arc : result.arcs) {
    restore(arc.from);
    restore(arc.to);
  }
  for (ConstraintOutcome& constraint : result.constraints) restore(constraint.day);
  if (const std::size_t at = result.failure.find(unmet); !unmet.empty() && at != std::string::npos)
    result.failure.replace(at, unmet.size(), unmet_constraints(model.axis, result));
  // The solver's warnings name times, so they are taken from a run on the model's own axis.
  if (!result.warnings.empty())
    result.warnings = simulation_of(model, model.graph, {}, result).solution().warnings();
}

void prepend_earlier_run(const solve::Solution& before, Paths& paths) {
  linalg::Vector times = solve::following_times(before.trajectory(), paths.states.columns(),
                                                linalg::linspace(0, paths.times.front(), 201));
  times.pop_back();
  const linalg::Matrix earlier = before.compartments(times);
  linalg::Vector states(earlier.values().begin(), earlier.values().end());
  states.insert(states.end(), paths.states.values().begin(), paths.states.values().end());
  paths.times.insert(paths.times.begin(), times.begin(), times.end());
  paths.states = {paths.times.size(), earlier.columns(), std::move(states)};
}

}  // namespace

Result optimize_from_policy_start(const model::Model& model, Options options) {
  const solve::Solution before = run_before_policy(model);
  const model::Model later = model::restarted(model, state_at_policy_start(model, before));
  for (solve::InputSignal& guess : options.guesses)
    guess = on_restarted_clock(guess, model.policy_start);
  options.origin = model.policy_start;
  std::optional<model::Range> end = end_of(model, options);
  if (end) {
    if (end->high <= model.policy_start)
      reject("the policy would begin after the latest `end` under [control]");
    end->low = std::max(end->low, model.policy_start);
    options.end = {end->low - model.policy_start, end->high - model.policy_start};
  }
  Result result;
  try {
    result = optimize(later, options);
  } catch (const ComputeError& error) {
    throw ComputeError(fmt::format("with {}s counted from the start of the policy, {}",
                                   model.axis.word(), error.what()));
  }
  restore_clock(model, result);
  result.end_range = end;
  if (result.free.empty()) prepend_earlier_run(before, result.paths);
  return result;
}

}  // namespace episteer::control
