#pragma once

#include "fit/data/observations.hpp"

namespace episteer::fit {

/// The 23 probabilities at which forecasts are scored: the median, and the ends of 11 intervals.
const Vector& scored_probabilities();

/// The weighted interval score (Bracher et al. 2021) of a forecast with these quantiles. It is in
/// the units of the data, lower is better, and for a single value it is the absolute error.
double weighted_interval_score(std::span<const double> quantiles, double observed);

/// The last value carried forward, with the spread of a random walk that moves as the series did.
class NaiveForecast {
 public:
  NaiveForecast(const Observations& seen, std::size_t series);

  [[nodiscard]] double value() const { return value_; }
  /// At `scored_probabilities`.
  [[nodiscard]] Vector quantiles(double time) const;

 private:
  double value_ = NAN;
  double time_ = NAN;
  double variance_rate_ = 0;
  double floor_ = 0;  ///< A series that was never negative does not become so.
};

/// The skill over all the observations of several forecasts.
Skill pooled(const std::vector<Skill>& skills);

}  // namespace episteer::fit
