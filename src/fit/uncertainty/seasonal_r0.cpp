#include <algorithm>

#include "analysis/r0/seasonal.hpp"
#include "base/parallel.hpp"
#include "expr/walk.hpp"
#include "fit/uncertainty/uncertainty.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

/// A seasonal R0 costs too much for a profile of its own, so the others' points stand in for one.
void widen(Interval& interval, const Problem& problem, const std::vector<std::string>& names,
           const std::vector<Draw>& plausible) {
  constexpr double endless = 1e4;
  const std::vector<Draw> points = thinned(plausible, 100);
  Vector values(points.size(), HUGE_VAL);
  parallel_for(points.size(), [&](std::size_t k) {
    try {
      values[k] =
          analysis::seasonal_r0(problem.model, names, problem.unknowns.values(points[k].point));
    } catch (const ComputeError&) {  // No one recovers, or the like.
    }
  });
  for (const double value : values) {
    interval = {std::min(interval.lower, value),
                std::max(interval.upper, value > endless ? HUGE_VAL : value)};
  }
}

}  // namespace

std::optional<PeriodR0> estimate_seasonal_r0(const Problem& problem, const Optimum& optimum,
                                             const FisherInformation& fisher,
                                             const std::vector<Draw>& plausible, double level,
                                             std::vector<std::string>& notes) {
  const model::Model& given = problem.model;
  if (given.events.empty() && !expr::depends_on(given.graph, given.rates(), {&given.time, 1}))
    return {};
  const Unknowns& unknowns = problem.unknowns;
  std::vector<std::string> names;
  std::vector<Entry> estimates;
  const Vector best = unknowns.values(optimum.point);
  for (std::size_t j = 0; j < unknowns.size(); ++j) {
    names.push_back(j == unknowns.start ? model::keys::free_start : unknowns[j].constant.name);
    estimates.push_back(Entry::of(names[j], best[j]));
  }
  try {
    // A guess of 0 for the amplitude hides the seasons.
    const model::Model fitted = problem.model.with(estimates);
    if (!analysis::has_cycles(fitted)) return {};
    PeriodR0 r0{.value = analysis::seasonal_r0(fitted)};
    const auto [lower, upper] = unknowns.box();
    Vector gradient(unknowns.size());
    parallel_for(unknowns.size(), [&, &lower = lower, &upper = upper](std::size_t j) {
      constexpr double step = 2e-3;  // The seasonal R0 has seven digits.
      const auto at = [&](double coordinate) {
        Vector values = best;
        values[j] = unknowns[j].value(coordinate);
        return analysis::seasonal_r0(problem.model, names, values);
      };
      const double below = std::max(optimum.point[j] - step, lower[j]);
      const double above = std::min(optimum.point[j] + step, upper[j]);
      gradient[j] = (at(above) - at(below)) / (above - below);
    });
    const double multiplier =
        stats::student_quantile((1 + level) / 2, problem.degrees_of_freedom());
    r0.interval = wald_interval(r0.value, fisher.standard_error(gradient), multiplier,
                                {0, HUGE_VAL}, r0.value > 0);
    widen(r0.interval, problem, names, plausible);
    notes.push_back(std::string("The seasonal R0 is over a whole cycle, with whatever changes only "
                                "once held as `analyze "
                                "--fitted` holds it. Its interval is from the Hessian") +
                    (plausible.empty() ? "." : ", and holds its values along the profiles."));
    return r0;
  } catch (const Error& error) {
    notes.push_back("The fit gives no threshold, as " + std::string(error.what()) + ".");
    return {};
  }
}

}  // namespace episteer::fit
