#include "fit/forecast/scores.hpp"

#include <algorithm>

#include "base/lists.hpp"
#include "numerics/stats/distributions.hpp"

namespace episteer::fit {

const Vector& scored_probabilities() {
  static const Vector probabilities = [] {
    Vector all = linalg::linspace(0.05, 0.95, 19);
    all.insert(all.begin(), {0.01, 0.025});
    all.insert(all.end(), {0.975, 0.99});
    return all;
  }();
  return probabilities;
}

/// With the usual weights, it is twice the mean pinball loss of the quantiles.
double weighted_interval_score(std::span<const double> quantiles, double observed) {
  double sum = 0;
  for (std::size_t j = 0; j < quantiles.size(); ++j) {
    const double excess = observed - quantiles[j];
    sum += excess * (scored_probabilities()[j] - (excess < 0 ? 1 : 0));
  }
  return 2 * sum / quantiles.size();
}

NaiveForecast::NaiveForecast(const Observations& seen, std::size_t series) {
  Vector rates;
  for (const DataPoint& point : seen.points) {
    if (point.series != series) continue;
    const double time = seen.timeline.times[point.row];
    if (!std::isnan(value_)) rates.push_back(std::pow(point.value - value_, 2) / (time - time_));
    if (point.value < 0) floor_ = -HUGE_VAL;
    value_ = point.value;
    time_ = time;
  }
  if (!rates.empty()) variance_rate_ = stats::mean(rates);
}

Vector NaiveForecast::quantiles(double time) const {
  const double sd = std::sqrt(variance_rate_ * (time - time_));
  return mapped(scored_probabilities(), [&](double probability) {
    return std::max(value_ + sd * stats::normal_quantile(probability), floor_);
  });
}

Skill pooled(const std::vector<Skill>& skills) {
  Skill all;
  for (const Skill& each : skills) all.count += each.count;
  for (const auto field :
       {&Skill::error, &Skill::naive_error, &Skill::wis, &Skill::naive_wis, &Skill::coverage}) {
    double sum = 0;
    double count = 0;
    for (const Skill& each : skills) {
      if (std::isnan(each.*field)) continue;
      sum += each.count * each.*field;
      count += each.count;
    }
    all.*field = count > 0 ? sum / count : NAN;
  }
  return all;
}

}  // namespace episteer::fit
