#include "fit/uncertainty/profile.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

/// The χ² quantile for counts. Under squares it is the F test's, which is exact for a linear model.
double rise_at_limit(const Problem& problem, double level) {
  const double freedom = problem.degrees_of_freedom();
  const double squared = std::pow(stats::student_quantile((1 + level) / 2, freedom), 2);
  if (std::isinf(freedom)) return squared;
  return problem.observations.points.size() * std::log1p(squared / freedom);
}

/// One side of one unknown's profile. It steps by the root of the rise, which is nearly linear.
class Walk {
 public:
  Walk(const Problem& problem, const Optimum& optimum, std::size_t index, double direction)
      : problem_(problem),
        optimum_(optimum),
        index_(index),
        direction_(direction),
        inside_(optimum),
        before_(optimum.point) {}

  void run(double standard_error, double threshold) {
    const optim::Box box = problem_.unknowns.box();
    const double bound = direction_ < 0 ? box.lower[index_] : box.upper[index_];
    const double target = std::sqrt(threshold);
    double step = std::clamp(0.3 * target * standard_error, 1e-9, 0.2);
    for (int k = 0; k < most_steps && position(inside_) != bound; ++k) {
      const double room = std::abs(bound - position(inside_));
      const auto next = visit(step >= room ? bound : position(inside_) + direction_ * step);
      const double climb = next ? height(*next) - height(inside_) : HUGE_VAL;
      // A steep climb may come from a poor start for the other unknowns, so look closer.
      if (climb > 0.6 * target && step > 1e-9) {
        step = std::min(step, room) / 3;
      } else if (!next || height(*next) > target) {
        return next ? close_in(*next, target) : finish(position(inside_));
      } else {
        advance(*next);
        step = std::min(step * std::clamp(0.25 * target / std::max(climb, 1e-9), 0.5, 2.5), 1.5);
      }
    }
    gave_up = position(inside_) != bound;
    const Interval limits = problem_.unknowns[index_].limits();
    end = direction_ < 0 ? limits.lower : limits.upper;
  }

  double end = NAN;
  bool gave_up = false;
  std::map<double, double> rises;  ///< By value.

 private:
  static constexpr int most_steps = 80;

  [[nodiscard]] double position(const Optimum& at) const { return at.point[index_]; }
  [[nodiscard]] double rise(const Optimum& at) const { return 2 * (at.cost - optimum_.cost); }
  [[nodiscard]] double height(const Optimum& at) const {
    return std::sqrt(std::max(rise(at), 0.0));
  }
  void finish(double coordinate) { end = problem_.unknowns[index_].value(coordinate); }
  void record(const Optimum& at) {
    rises[problem_.unknowns[index_].value(position(at))] = rise(at);
  }

  void advance(const Optimum& next) {
    before_ = std::exchange(inside_, next).point;
    record(next);
  }

  /// Starts on the line through the last two points.
  [[nodiscard]] std::optional<Optimum> visit(double coordinate) const {
    optim::Box box = problem_.unknowns.box();
    box.lower[index_] = box.upper[index_] = coordinate;
    Vector start = inside_.point;
    if (const double last_step = position(inside_) - before_[index_]; last_step != 0) {
      const double share = (coordinate - position(inside_)) / last_step;
      for (std::size_t j = 0; j < start.size(); ++j) start[j] += share * (start[j] - before_[j]);
    }
    return local_fit(problem_, inside_.likelihood, box, start, Accuracy::normal);
  }

  /// Regula falsi between the last point inside and one outside.
  void close_in(Optimum outside, double target) {
    record(outside);
    const auto crossing = [&] {
      const double share = (target - height(inside_)) / (height(outside) - height(inside_));
      return std::lerp(position(inside_), position(outside), share);
    };
    for (int k = 0; k < 6; ++k) {
      std::optional<Optimum> between = visit(crossing());
      if (!between) break;
      const double miss = height(*between) - target;
      if (miss < 0) {
        advance(*between);
      } else {
        outside = std::move(*between);
      }
      if (std::abs(miss) < 1e-3 * target) break;
    }
    finish(crossing());
  }

  const Problem& problem_;
  const Optimum& optimum_;
  std::size_t index_;
  double direction_;
  Optimum inside_;
  Vector before_;
};

Profile join_sides(const Walk& down, const Walk& up, double estimate, double threshold) {
  std::map<double, double> rises = down.rises;
  rises.insert(up.rises.begin(), up.rises.end());
  rises[estimate] = 0;
  Profile curve{.threshold = threshold};
  for (const auto& [value, rise] : rises) {
    curve.values.push_back(value);
    curve.rises.push_back(rise);
  }
  return curve;
}

}  // namespace

Profiles profile(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
                 double level) {
  const double threshold = rise_at_limit(problem, level);
  std::vector<Walk> walks;
  for (std::size_t k = 0; k < 2 * problem.unknowns.size(); ++k) {
    walks.emplace_back(problem, optimum, k / 2, k % 2 == 0 ? -1 : 1);
  }
  Progress progress("Profiling", walks.size());
  parallel_for(walks.size(), [&](std::size_t k) {
    walks[k].run(fisher.standard_error(k / 2), threshold);
    progress.advance();
  });

  Profiles profiles;
  for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
    const Unknown& unknown = problem.unknowns[j];
    const Walk& down = walks[2 * j];
    const Walk& up = walks[2 * j + 1];
    const Profile curve = join_sides(down, up, unknown.value(optimum.point[j]), threshold);
    profiles.curves.push_back(curve);
    profiles.intervals.push_back({down.end, up.end});
    if (down.gave_up || up.gave_up) {
      profiles.warnings.push_back(fmt::format(
          "The profile of {} could not be followed to its end, so its interval runs to its limit.",
          unknown.constant.name));
    }
    if (const auto lowest = std::ranges::min_element(curve.rises); *lowest < -0.2) {
      profiles.warnings.push_back(fmt::format(
          "The profile found a better fit at {} = {}. Fit again from there, or with more --starts.",
          unknown.constant.name, rounded(curve.values[lowest - curve.rises.begin()], 4)));
    }
  }
  return profiles;
}

}  // namespace episteer::fit
