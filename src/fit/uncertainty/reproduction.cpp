
#include "analysis/r0/reproduction.hpp"

#include <set>

#include "analysis/structure/forcing.hpp"
#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "fit/uncertainty/uncertainty.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

/// The time of a change may itself be an estimate, so the schedules are those of the fitted model.
Vector period_starts(const Problem& problem, const Optimum& optimum, double start) {
  if (problem.model.schedules.empty()) return {0};
  std::vector<Entry> estimates;
  for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
    const Unknown& unknown = problem.unknowns[j];
    const bool is_start = j == problem.unknowns.start;
    estimates.push_back(Entry::of(is_start ? model::keys::free_start : unknown.constant.name,
                                  unknown.value(optimum.point[j])));
  }
  const model::Model fitted = problem.model.with(estimates);
  constexpr std::size_t most_periods = 60;
  std::set<double> times{0};
  for (const model::Schedule& schedule : fitted.schedules) {
    if (!schedule.file.empty()) continue;
    const double last = problem.observations.timeline.times.back() - start;
    // Unless it repeats, the first value holds from the start, wherever that has moved to.
    for (double time : std::span(schedule.times).subspan(start == 0 || schedule.repeat ? 0 : 1)) {
      const double cycle = schedule.repeat.value_or(HUGE_VAL);
      if (schedule.repeat) time = expr::modulo(time, cycle);
      for (; time <= last && times.size() <= most_periods; time += cycle) {
        if (time > 0) times.insert(time);
      }
    }
  }
  return times.size() > most_periods ? Vector{0} : Vector(times.begin(), times.end());
}

/// Rounding in the sum must not take a change off its date.
double on_written_axis(double time, double start) {
  return start == 0 ? time : round_to_digits(time + start, 12);
}

/// In a later cycle, rounding may put the time at which a season begins in the season before.
double just_after(const model::Model& model, double time) {
  const auto repeats = [](const model::Schedule& each) { return each.repeat.has_value(); };
  return std::ranges::any_of(model.schedules, repeats) ? time * (1 + 1e-11) : time;
}

Interval over_draws(const std::function<double(const Vector&)>& r0, const Unknowns& unknowns,
                    const std::vector<Draw>& draws, double level) {
  Vector values;
  for (const Draw& draw : draws) {
    checkpoint();
    try {
      values.push_back(r0(unknowns.values(draw.point)));
    } catch (const ComputeError&) {  // No one recovers, or the like.
      values.push_back(1e300);
    }
  }
  Interval interval = stats::central_interval(values, level);
  if (interval.upper > 1e200) interval.upper = HUGE_VAL;
  return interval;
}

}  // namespace

std::vector<PeriodR0> estimate_r0(const Problem& problem, const Optimum& optimum,
                                  const FisherInformation& fisher, const std::vector<Draw>& draws,
                                  double level, std::vector<std::string>& notes) {
  if (problem.model.infected().empty()) return {};
  const Unknowns& unknowns = problem.unknowns;
  const double multiplier = stats::student_quantile((1 + level) / 2, problem.degrees_of_freedom());
  const std::vector<Draw> few = thinned(draws, problem.predictor.is_slow() ? 400 : 4000);
  const auto [lower, upper] = unknowns.box();
  bool at_bound = false;
  for (std::size_t j = 0; j < unknowns.size(); ++j) {
    at_bound |= optimum.point[j] == lower[j] || optimum.point[j] == upper[j];
  }
  try {
    const Vector best = unknowns.values(optimum.point);
    const double start = unknowns.start ? best[*unknowns.start] : 0;
    const Vector times = period_starts(problem, optimum, start);
    std::vector<PeriodR0> periods(times.size());
    parallel_for(times.size(), [&](std::size_t k) {
      const analysis::Reproduction r0(problem.model, unknowns.nodes(),
                                      just_after(problem.model, times[k]));
      analysis::Reproduction::Slope at = r0.with_gradient(best);
      // A later period stays on its date, which is times[k] only at the estimated start.
      const bool holds_start = unknowns.start && k > 0;
      if (holds_start) at.gradient[*unknowns.start] = 0;
      const auto r0_of = [&](Vector values) {
        if (holds_start) values[*unknowns.start] = start;
        return r0(values);
      };
      for (std::size_t j = 0; j < unknowns.size(); ++j) {
        at.gradient[j] *= unknowns[j].slope(optimum.point[j]);
      }
      const double error = fisher.standard_error(at.gradient);
      // At a bound R0 may be next to 0, where its logarithm says nothing.
      const bool on_logarithm = !at_bound || at.value > 1;
      periods[k] = {k == 0 ? start : on_written_axis(times[k], start), at.value,
                    few.empty()
                        ? wald_interval(at.value, error, multiplier, {0, HUGE_VAL}, on_logarithm)
                        : over_draws(r0_of, unknowns, few, level)};
    });
    if (analysis::is_forced(problem.model, problem.model.graph, problem.model.rates())) {
      notes.emplace_back(
          "The rates keep changing, and the fit's R0 holds them at one instant, so it is no "
          "threshold.");
    }
    if (!problem.model.events.empty())
      notes.emplace_back("R0 leaves out the events, and whatever they set.");
    return periods;
  } catch (const Error& error) {
    notes.push_back("The fit gives no R0: " + split(error.what(), '\n').front() + ".");
    return {};
  }
}

}  // namespace episteer::fit
