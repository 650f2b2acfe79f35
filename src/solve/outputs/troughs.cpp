#include "solve/outputs/troughs.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "numerics/optim/minimise_scalar.hpp"
#include "numerics/optim/roots.hpp"
#include "solve/ode/tolerance.hpp"
#include "solve/outputs/peak.hpp"

namespace episteer::solve {
namespace {

/// If no compartment starts above this, the model is taken to count shares or densities.
constexpr double most_as_share = 10;
/// A lesser fall is only the first case leaving before the second arrives.
constexpr double least_fall = 10;

/// What one compartment does at the solver's knots, which these numbers index. 0 stands for never.
struct TroughWatch {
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

/// The compartments to which something happened, earliest first.
std::vector<std::size_t> in_order_of(const std::vector<TroughWatch>& watches,
                                     std::size_t TroughWatch::*knot) {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < watches.size(); ++i) {
    if (watches[i].*knot != 0) found.push_back(i);
  }
  std::ranges::stable_sort(found, {}, [&](std::size_t i) { return watches[i].*knot; });
  return found;
}

std::string and_the_others(const Equations& equations, std::span<const std::size_t> all) {
  if (all.size() == 1) return "";
  return "; the same happens to " +
         (all.size() == 2 ? equations.names[all[1]] : counted(all.size() - 1, "other compartment"));
}

std::string describe_return(const Equations& equations, const Trajectory& trajectory,
                            std::size_t compartment, const TroughWatch& watch) {
  const Vector& knots = trajectory.knots();
  Vector y(compartment + 1);
  const auto value = [&](double t) {
    trajectory.at(t, y);
    return y[compartment];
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
      equations.names[compartment], crossing(watch.below, false), rounded(depth, 2),
      crossing(watch.back, true));
}

}  // namespace

std::vector<std::string> describe_troughs(const Equations& equations,
                                          const Trajectory& trajectory) {
  const Vector& knots = trajectory.knots();
  std::vector<TroughWatch> watches(equations.compartments);
  Vector y(equations.compartments);
  std::size_t step = 0;
  for (std::size_t k = 0; k < knots.size(); ++k) {
    if (k % samples_per_checkpoint == 0) checkpoint();
    trajectory.at(knots[k], y, step);
    for (std::size_t i = 0; i < y.size(); ++i) {
      if (equations.can_regrow[i]) watches[i].see(k, y[i]);
    }
  }
  std::vector<std::string> warnings;
  trajectory.at(0, y);
  const std::vector<std::size_t> back = in_order_of(watches, &TroughWatch::back);
  if (!back.empty() && equations.counts_individuals && linalg::max_abs(y) > most_as_share) {
    warnings.push_back(describe_return(equations, trajectory, back[0], watches[back[0]]) +
                       and_the_others(equations, back));
  }
  if (const auto cut = in_order_of(watches, &TroughWatch::cut); !cut.empty()) {
    warnings.push_back(fmt::format(
        "{} is cut to 0 near {}, as numbers below {} cannot be followed, so it cannot grow back "
        "from there{}",
        equations.names[cut[0]], equations.axis.point(rounded(knots[watches[cut[0]].cut], 2)),
        Accuracy::underflow, and_the_others(equations, cut)));
  }
  return warnings;
}

}  // namespace episteer::solve
