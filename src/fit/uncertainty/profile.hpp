#pragma once

#include "fit/uncertainty/quantities.hpp"
#include "fit/uncertainty/uncertainty.hpp"

namespace episteer::fit {

/// One side of a profile likelihood interval.
struct ProfileEnd {
  double value = NAN;
  bool is_open = false;  ///< A limit or a range sets it, and not the data.
  bool gave_up = false;
};

struct ProfileInterval {
  ProfileEnd lower;
  ProfileEnd upper;
  Profile curve;

  [[nodiscard]] Interval ends() const { return {lower.value, upper.value}; }
};

struct Profiles {
  std::vector<ProfileInterval> intervals;  ///< One for each quantity.
  std::vector<Draw> plausible;             ///< The points on the way that the data do not rule out.
  std::optional<Draw> better;              ///< The best of them, if it beats the optimum.
};

/// Holds each quantity in turn at other values and fits the rest, until the fit is significantly
/// worse. `rivals` are other local optima. With `options.profile` the steps are short enough to
/// draw a curve; else the first goes to the end that the Hessian predicts, and is often the last.
Profiles profile(const Problem& problem, const Optimum& optimum, const FisherInformation& fisher,
                 const std::vector<Quantity>& quantities, const std::vector<Vector>& rivals,
                 const Options& options);

}  // namespace episteer::fit
