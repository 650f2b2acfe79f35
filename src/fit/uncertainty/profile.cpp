// Profile likelihood intervals (Venzon and Moolgavkar 1988; Raue et al. 2009). With C the negative
// log-likelihood, the profile deviance of the unknown θⱼ, which the results call its rise, is
//
//   D(v) = 2 (min { C(θ) : θⱼ = v } - min C(θ)),
//
// and the interval is where D is below a threshold. Each branch steps away from the estimate by
// continuation in v. It works with √D, which is linear in v for a linear model (Bates and Watts
// 1988).

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "fit/uncertainty/uncertainty.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {
namespace {

// These are our own choices. A step's gain is its increase of √D, as a share of √threshold.
constexpr double wanted_gain = 0.25;  ///< About four points on a branch draw a smooth curve.
constexpr double most_gain = 0.6;  ///< A step that gains more is tried again at a third the length.
constexpr double most_step = 1.5;  ///< On logarithms, this is a factor of 4.5.
constexpr int most_steps = 80;     ///< So many can cross the widest range, which is about 30.

/// Counts use the χ² quantile. Squares use the F test, which is exact for a linear model.
double deviance_threshold(const Problem& problem, double level) {
  const double freedom = problem.degrees_of_freedom();
  const double squared = std::pow(stats::student_quantile((1 + level) / 2, freedom), 2);
  if (std::isinf(freedom)) return squared;
  return problem.observations.points.size() * std::log1p(squared / freedom);
}

/// One side of one unknown's profile.
class Branch {
 public:
  Branch(const Problem& problem, const Optimum& optimum, std::size_t index, double direction)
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
      const auto next =
          fit_with_fixed(step >= room ? bound : position(inside_) + direction_ * step);
      const double increase = next ? root_deviance(*next) - root_deviance(inside_) : HUGE_VAL;
      // A large increase may come from a poor start for the other unknowns, so look closer.
      if (increase > most_gain * target && step > 1e-9) {
        step = std::min(step, room) / 3;
      } else if (!next || root_deviance(*next) > target) {
        return next ? locate_end(*next, target) : finish(position(inside_));
      } else {
        advance(*next);
        step =
            std::min(step * std::clamp(wanted_gain * target / std::max(increase, 1e-9), 0.5, 2.5),
                     most_step);
      }
    }
    gave_up = position(inside_) != bound;
    const Interval limits = problem_.unknowns[index_].limits();
    end = direction_ < 0 ? limits.lower : limits.upper;
  }

  double end = NAN;
  bool gave_up = false;
  std::map<double, double> rises;  ///< The keys are the unknown's values.

 private:
  [[nodiscard]] double position(const Optimum& at) const { return at.point[index_]; }
  [[nodiscard]] double deviance(const Optimum& at) const { return 2 * (at.cost - optimum_.cost); }
  [[nodiscard]] double root_deviance(const Optimum& at) const {
    return std::sqrt(std::max(deviance(at), 0.0));
  }
  void finish(double coordinate) { end = problem_.unknowns[index_].value(coordinate); }
  void record(const Optimum& at) {
    rises[problem_.unknowns[index_].value(position(at))] = deviance(at);
  }

  void advance(const Optimum& next) {
    before_ = std::exchange(inside_, next).point;
    record(next);
  }

  /// The secant through the last two points predicts the other unknowns.
  [[nodiscard]] std::optional<Optimum> fit_with_fixed(double coordinate) const {
    optim::Box box = problem_.unknowns.box();
    box.lower[index_] = box.upper[index_] = coordinate;
    Vector start = inside_.point;
    if (const double last_step = position(inside_) - before_[index_]; last_step != 0) {
      const double share = (coordinate - position(inside_)) / last_step;
      for (std::size_t j = 0; j < start.size(); ++j) start[j] += share * (start[j] - before_[j]);
    }
    return local_fit(problem_, inside_.likelihood, box, start, Accuracy::normal);
  }

  /// Uses regula falsi between the last point inside and one outside.
  void locate_end(Optimum outside, double target) {
    record(outside);
    const auto crossing = [&] {
      const double share =
          (target - root_deviance(inside_)) / (root_deviance(outside) - root_deviance(inside_));
      return std::lerp(position(inside_), position(outside), share);
    };
    for (int k = 0; k < 6; ++k) {
      std::optional<Optimum> between = fit_with_fixed(crossing());
      if (!between) break;
      const double miss = root_deviance(*between) - target;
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

Profile join_branches(const Branch& down, const Branch& up, double estimate, double threshold) {
  std::map<double, double> rises = down.rises;
  rises.insert(up.rises.begin(), up.rises.end());
  rises[estimate] = 0;
  Profile curve{.threshold = threshold};
  for (const auto& [value, deviance] : rises) {
    curve.values.push_back(value);
    curve.rises.push_back(deviance);
  }
  return curve;
}

}  // namespace

Profiles profile(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
                 double level) {
  const double threshold = deviance_threshold(problem, level);
  std::vector<Branch> branches;
  for (std::size_t k = 0; k < 2 * problem.unknowns.size(); ++k) {
    branches.emplace_back(problem, optimum, k / 2, k % 2 == 0 ? -1 : 1);
  }
  Progress progress("Profiling", branches.size());
  parallel_for(branches.size(), [&](std::size_t k) {
    branches[k].run(fisher.standard_error(k / 2), threshold);
    progress.advance();
  });

  Profiles profiles;
  for (std::size_t j = 0; j < problem.unknowns.size(); ++j) {
    const Unknown& unknown = problem.unknowns[j];
    const Branch& down = branches[2 * j];
    const Branch& up = branches[2 * j + 1];
    const Profile curve = join_branches(down, up, unknown.value(optimum.point[j]), threshold);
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
