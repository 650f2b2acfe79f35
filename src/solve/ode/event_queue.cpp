#include "solve/ode/event_queue.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "model/reset.hpp"
#include "model/ties.hpp"
#include "solve/ode/time_segments.hpp"

namespace episteer::solve {
namespace {

// These values are our own choices. An event chatters if it fires again within this share of the
// run, this many times in a row. Much closer firings would be lost in rounding.
constexpr double rapid_refiring = 1e-7;
constexpr int most_rapid_firings = 3;
/// A move that falls short by less than this share of its amount, or of the state, was not cut.
constexpr double negligible_cut = 1e-9;

constexpr std::string_view chatter_advice =
    "Keep the thresholds of opposite events well apart, and let an event take the state clear of "
    "its own threshold; to hold the state on a threshold, write if(...) in a rate";

}  // namespace

EventQueue::EventQueue(Dynamics& dynamics, Switches& switches, std::span<const double> parameters,
                       const RunOptions& options)
    : dynamics_(dynamics),
      switches_(switches),
      system_(dynamics.system()),
      parameters_(parameters),
      options_(options),
      conditions_(system_.events->conditions),
      resets_(system_.events->resets),
      states_(resets_.size()) {
  for (kernel::Function& reset : resets_) reset.set_parameters(parameters);
  make_appointments();
}

void EventQueue::make_appointments() {
  kernel::Function times = system_.events->times;
  times.set_parameters(parameters_);
  const Vector values = times(0, {});
  const std::size_t width = values.size() / system_.blocks();
  origin_.time = values[0];
  for (std::size_t block = width; block < values.size(); block += width)
    origin_.time_gradient.push_back(values[block]);
  const double span = options_.end - origin_.time;
  std::size_t first = 1;
  for (std::size_t e = 0; e < states_.size() && span >= 0; ++e) {
    const EventEquations& event = system_.equations.events[e];
    const std::size_t last = first + event.times.size();
    const auto period = event.period ? std::optional(values[last]) : std::nullopt;
    for (std::size_t i = first; i < last; ++i) {
      for (const auto [time, k] : model::occurrences(event.name, values[i], period, span)) {
        Vector gradient;
        for (std::size_t block = width; block < values.size(); block += width)
          gradient.push_back(values[block] + values[block + i] + k * values[block + last]);
        appointments_.push_back(
            {std::min(origin_.time + time, options_.end), e, std::move(gradient)});
      }
      if (appointments_.size() > limits::timed_firings) {
        throw ComputeError(fmt::format("with the event '{}', events would fire more than {} times",
                                       event.name, limits::timed_firings));
      }
    }
    first = last + 1;
  }
  std::ranges::stable_sort(appointments_, std::greater(), &Appointment::time);
}

double EventQueue::next_time() const {
  if (!has_begun_) return origin_.time;
  return appointments_.empty() ? HUGE_VAL : appointments_.back().time;
}

bool EventQueue::fire_due(Trajectory& trajectory, std::span<double> y) {
  const double t = trajectory.end();
  if (t < origin_.time) return false;
  queue_conditions(t, y, has_begun_ ? nullptr : &origin_.time_gradient);
  for (; next_time() <= t * (1 + Trajectory::same_instant); appointments_.pop_back()) {
    due_.emplace(appointments_.back().event, std::move(appointments_.back().time_gradient));
  }
  if (due_.empty()) return false;
  trajectory.mark_jump(due_.begin()->second);
  while (!due_.empty()) {
    checkpoint();
    const auto next = due_.extract(due_.begin());
    fire(next.key(), next.mapped(), t, y);
    queue_conditions(t, y, &next.mapped());
  }
  return true;
}

void EventQueue::queue_conditions(double t, std::span<const double> y, const Vector* cause) {
  if (dynamics_.is_sliding()) dynamics_.solve_weights(t, y);
  Vector inputs(dynamics_.inputs().begin(), dynamics_.inputs().end());
  // No segment follows the last instant, so conditions on time are decided as if one did.
  if (t == options_.end) inputs[parameters_.size()] = model::past_ties(t);
  conditions_.set_parameters(inputs);
  const Vector truths = conditions_(t, y);
  for (std::size_t e = 0; e < states_.size(); ++e) {
    const bool was_true = std::exchange(states_[e].is_true, truths[e] != 0);
    if (was_true || truths[e] == 0) continue;
    if (!has_begun_ && !system_.equations.events[e].at_start) continue;
    due_.emplace(e, cause != nullptr ? *cause : crossing_gradient_of(e));
  }
  has_begun_ = true;
}

/// A condition that turns true where no surface was crossed does so at a fixed time.
Vector EventQueue::crossing_gradient_of(std::size_t event) const {
  for (const Switches::Crossing& crossing : switches_.latest_crossings()) {
    if (std::ranges::count(system_.events->surfaces[event], crossing.surface) > 0)
      return crossing.time_gradient;
  }
  return Vector(system_.blocks() - 1);
}

void EventQueue::fire(std::size_t event, const Vector& time_gradient, double t,
                      std::span<double> y) {
  if (system_.equations.events[event].condition) guard_against_chatter(event, t);
  const Vector before(y.begin(), y.end());
  add_drift(1, time_gradient, t, y);
  apply_reset(event, time_gradient, t, y);
  switches_.follow_reset(before, t, y);
  add_drift(-1, time_gradient, t, y);
}

/// Adds ± f τ_p to the sensitivities.
void EventQueue::add_drift(double sign, const Vector& time_gradient, double t,
                           std::span<double> y) {
  if (linalg::max_abs(time_gradient) == 0) return;
  Vector rates(y.size());
  dynamics_.rates(t, y, rates);
  const std::size_t n = system_.states();
  for (std::size_t j = 0; j < time_gradient.size(); ++j) {
    linalg::add_scaled(y.subspan((j + 1) * n, n), sign * time_gradient[j],
                       std::span(rates).first(n));
  }
}

void EventQueue::apply_reset(std::size_t event, const Vector& time_gradient, double t,
                             std::span<double> y) {
  const Equations& equations = system_.equations;
  const EventEquations& reset = equations.events[event];
  Vector variables(y.begin(), y.end());
  variables.insert(variables.end(), time_gradient.begin(), time_gradient.end());
  for (std::size_t k = 0; k < equations.driven.size(); ++k)
    variables.push_back(signal_at(options_.forcing, k, t).first);
  const Vector results = resets_[event](t, variables);

  auto next = results.begin();
  for (std::size_t block = 0; block < system_.blocks(); ++block) {
    for (const std::size_t i : reset.states) y[block * system_.states() + i] = *next++;
  }
  for (const std::size_t i : reset.states) {
    if (std::isfinite(y[i])) continue;
    throw ComputeError(fmt::format("{}, the event '{}' gives {} no finite value",
                                   equations.axis.at(rounded(t)), reset.name, equations.names[i]));
  }
  Firing& firing = firings_.emplace_back(Firing{event, t});
  const double rounding = 1e-14 * linalg::max_abs(y.first(equations.compartments));
  const std::size_t moves = reset.asked.size();
  for (std::size_t k = 0; k < moves; ++k) {
    const double asked = next[k];
    const double moved = next[moves + k];
    firing.moved += moved;
    if (!firing.cut && std::abs(asked - moved) > negligible_cut * moved + rounding)
      firing.cut = {k, asked, moved};
  }
}

void EventQueue::guard_against_chatter(std::size_t event, double t) {
  EventState& state = states_[event];
  const double gap = t - std::exchange(state.last_time, t);
  state.rapid_firings = gap < rapid_refiring * options_.end ? state.rapid_firings + 1 : 0;
  const TimeAxis& axis = system_.equations.axis;
  const std::string& name = system_.equations.events[event].name;
  if (state.rapid_firings >= most_rapid_firings) {
    throw ComputeError(
        fmt::format("the event '{}' fires again and again {}, so time cannot go on. {}", name,
                    axis.at(rounded(t)), chatter_advice));
  }
  if (++state.firings > limits::conditional_firings) {
    throw ComputeError(fmt::format("the event '{}' has fired {} times by {}, lately {} apart. {}",
                                   name, limits::conditional_firings, axis.point(rounded(t)),
                                   axis.span(rounded(gap, 2)), chatter_advice));
  }
}

std::vector<std::string> describe_cuts(const Equations& equations,
                                       std::span<const Firing> firings) {
  std::map<std::size_t, std::vector<const Firing*>> by_event;
  for (const Firing& firing : firings) {
    if (firing.cut) by_event[firing.event].push_back(&firing);
  }
  std::vector<std::string> sentences;
  for (const auto& [index, cuts] : by_event) {
    const EventEquations& event = equations.events[index];
    const auto [move, asked, moved] = *cuts.front()->cut;
    const std::string cause =
        asked < 0 ? fmt::format("its amount, {}, is negative, so it moves nothing", rounded(asked))
                  : fmt::format("it asks for {} from {}, which can give only {}", rounded(asked),
                                equations.names[*event.sources[move]], rounded(moved));
    sentences.push_back(fmt::format(
        "the event '{}' is cut {}: {}{}", event.name,
        equations.axis.at(rounded(cuts.front()->time)), cause,
        cuts.size() > 1 ? fmt::format("; it is cut {} times in all", cuts.size()) : ""));
  }
  return sentences;
}

}  // namespace episteer::solve
