#include "solve/outputs/troughs.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "numerics/optim/minimise_scalar.hpp"
#include "numerics/optim/roots.hpp"
#include "solve/ode/diagnosis.hpp"
#include "solve/ode/tolerance.hpp"
#include "solve/outputs/peak.hpp"

namespace episteer::solve {
namespace {

/// If no compartment starts above this, the model is taken to count shares or densities.
constexpr double most_as_share = 10;
/// A lesser fall is only the first case leaving before the second arrives.
constexpr double least_fall = 10;

/// What a sum of compartments does at the solver's knots, which these numbers index. 0 stands for
/// never.
struct TroughWatch {
  std::vector<std::size_t> members;
  double height = 0;
  double depth = 1;
  std::size_t below = 0;
  std::size_t lowest = 0;
  std::size_t back = 0;
  std::size_t cut = 0;
  double last = 0;

  void see(std::size_t knot, double value) {
    if (cut == 0 && value == 0 && last > 0 && last < Accuracy::cut_below * 1e10) cut = knot;
    last = value;
    if (back != 0) return;
    if (value >= 1) {
      if (below != 0 && depth > 0 && depth < height / least_fall) {
        back = knot;
        return;
      }
      height = std::max(height, value);
      depth = 1;
      below = 0;
    } else if (height >= 1 && value < depth) {
      if (below == 0) below = knot;
      depth = value;
      lowest = knot;
    }
  }
};

double sum_over(const TroughWatch& watch, const Vector& y) {
  double sum = 0;
  for (const std::size_t i : watch.members) sum += y[i];
  return sum;
}

void watch_run(const Trajectory& trajectory, std::size_t compartments,
               std::vector<TroughWatch>& watches) {
  Vector y(compartments);
  std::size_t step = 0;
  for (std::size_t k = 0; k < trajectory.knots().size(); ++k) {
    if (k % samples_per_checkpoint == 0) checkpoint();
    trajectory.at(trajectory.knots()[k], y, step);
    for (TroughWatch& watch : watches) watch.see(k, sum_over(watch, y));
  }
}

/// Joins the infected compartments that feed one another, such as the stages of one strain. An
/// infection lives on while any of them holds a case.
std::vector<TroughWatch> by_infection(const Equations& equations, const Observed& run,
                                      const std::vector<TroughWatch>& singles) {
  Vector y(equations.states.size());
  run.trajectory.at(0, y);
  for (const TroughWatch& each : singles) y[each.members[0]] = 0;
  const auto rates = [&] {
    return evaluate_at(equations, equations.rates, run.parameters, run.forcing, 0, y);
  };
  const Vector without = rates();
  std::vector<std::size_t> labels(singles.size());
  std::iota(labels.begin(), labels.end(), 0);
  for (std::size_t j = 0; j < singles.size(); ++j) {
    checkpoint();
    y[singles[j].members[0]] = 1;
    const Vector with = rates();
    y[singles[j].members[0]] = 0;
    for (std::size_t k = 0; k < singles.size(); ++k) {
      const std::size_t i = singles[k].members[0];
      const auto [kept, dropped] = std::minmax({labels[j], labels[k]});
      if (with[i] > without[i] && kept != dropped) std::ranges::replace(labels, dropped, kept);
    }
  }
  std::vector<TroughWatch> watches(singles.size());
  for (std::size_t k = 0; k < singles.size(); ++k)
    watches[labels[k]].members.push_back(singles[k].members[0]);
  return watches;
}

std::string name_of_watched(const Equations& equations, const TroughWatch& watch) {
  auto names = mapped(watch.members, [&](std::size_t i) { return equations.names[i]; });
  if (names.size() > 3)
    return fmt::format("the infection in {}, {} and {} more", names[0], names[1], names.size() - 2);
  return (names.size() > 1 ? "the infection in " : "") + list_in_words(names);
}

/// Keeps those to which something happened, earliest first.
std::vector<TroughWatch> in_order_of(std::vector<TroughWatch> watches,
                                     std::size_t TroughWatch::*knot) {
  std::erase_if(watches, [&](const TroughWatch& each) { return each.*knot == 0; });
  std::ranges::stable_sort(watches, {}, knot);
  return watches;
}

std::string and_the_others(const Equations& equations, const std::vector<TroughWatch>& all) {
  if (all.size() == 1) return "";
  return "; the same happens to " +
         (all.size() == 2 ? name_of_watched(equations, all[1]) : counted(all.size() - 1, "other"));
}

std::string describe_return(const Equations& equations, const Trajectory& trajectory,
                            const TroughWatch& watch) {
  const Vector& knots = trajectory.knots();
  Vector y(equations.compartments);
  const auto value = [&](double t) {
    trajectory.at(t, y);
    return sum_over(watch, y);
  };
  const auto crossing = [&](std::size_t knot, bool rises) {
    const auto is_past = [&](double t) { return (value(t) >= 1) == rises; };
    const double time = optim::bisect(knots[knot - 1], knots[knot], 50, is_past).second;
    return equations.axis.at(rounded_time(equations.axis, time));
  };
  const auto near_lowest = [&](double share) {
    return value(std::lerp(knots[watch.lowest - 1], knots[watch.lowest + 1], share)) / watch.depth;
  };
  const double depth =
      watch.depth * std::min(1.0, optim::brent_minimum(near_lowest, 0.0, 1.0, 24).second);
  return fmt::format(
      "{} falls below one individual {}, sinks to about {}, and is back at one {}, though a real "
      "infection would probably have died out",
      name_of_watched(equations, watch), crossing(watch.below, false), rounded(depth, 2),
      crossing(watch.back, true));
}

}  // namespace

std::vector<std::string> describe_troughs(const Equations& equations, const Observed& run) {
  std::vector<TroughWatch> singles;
  for (std::size_t i = 0; i < equations.compartments; ++i) {
    if (equations.can_regrow[i]) singles.push_back({{i}});
  }
  watch_run(run.trajectory, equations.compartments, singles);
  Vector initial(equations.compartments);
  run.trajectory.at(0, initial);

  std::vector<std::string> warnings;
  const auto is_of_note = [](const TroughWatch& each) { return each.back != 0 || each.cut != 0; };
  if (std::ranges::none_of(singles, is_of_note)) return warnings;
  std::vector<TroughWatch> infections = by_infection(equations, run, singles);
  watch_run(run.trajectory, equations.compartments, infections);

  const std::vector<TroughWatch> back = in_order_of(infections, &TroughWatch::back);
  if (!back.empty() && equations.counts_individuals && linalg::max_abs(initial) > most_as_share)
    warnings.push_back(describe_return(equations, run.trajectory, back[0]) +
                       and_the_others(equations, back));
  if (const auto cut = in_order_of(infections, &TroughWatch::cut); !cut.empty()) {
    warnings.push_back(fmt::format(
        "{} is cut to 0 near {}, as numbers below {} cannot be followed, so it cannot grow back "
        "from there{}",
        name_of_watched(equations, cut[0]),
        equations.axis.point(rounded(run.trajectory.knots()[cut[0].cut], 2)), Accuracy::underflow,
        and_the_others(equations, cut)));
  }
  return warnings;
}

}  // namespace episteer::solve
