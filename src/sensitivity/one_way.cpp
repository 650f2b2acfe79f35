#include "sensitivity/one_way.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "sensitivity/response.hpp"

namespace episteer::sensitivity {
namespace {

linalg::Vector mean_of_tail(const linalg::Matrix& joint, std::size_t column, bool is_high) {
  std::vector<std::size_t> rows(joint.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::stable_sort(
      rows, {}, [&](std::size_t row) { return (is_high ? -1 : 1) * joint(row, column); });
  rows.resize((rows.size() + 19) / 20);
  linalg::Vector mean(joint.columns());
  for (const std::size_t row : rows) linalg::add_scaled(mean, 1.0 / rows.size(), joint.row(row));
  return mean;
}

/// A draw for each factor, which is NaN for those that stay as they are.
linalg::Vector at_end_of_range(const Uncertainty& uncertainty, std::size_t factor, bool is_high) {
  linalg::Vector draws(uncertainty.factors.size(), NAN);
  if (factor < uncertainty.joint.columns()) {
    std::ranges::copy(mean_of_tail(uncertainty.joint, factor, is_high), draws.begin());
    return draws;
  }
  const stats::Distribution& distribution = uncertainty.factors[factor].distribution;
  draws[factor] = distribution.kind == stats::Distribution::Kind::normal
                      ? distribution.quantile(is_high ? 0.975 : 0.025)
                  : is_high ? distribution.high
                            : distribution.low;
  return draws;
}

}  // namespace

OneWay one_way(const Uncertainty& uncertainty, const Response& response) {
  const std::size_t factors = uncertainty.factors.size();
  std::vector<linalg::Vector> points{linalg::Vector(factors, NAN)};
  for (std::size_t j = 0; j < factors; ++j) {
    for (const bool is_high : {false, true})
      points.push_back(at_end_of_range(uncertainty, j, is_high));
  }
  const linalg::Vector own = mapped(uncertainty.constants(), &model::Constant::value);
  const auto draw = [&](std::size_t point, std::span<double> free_values) {
    uncertainty.values_of(points[point], free_values);
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (std::isnan(free_values[i])) free_values[i] = own[i];
    }
  };
  linalg::Vector values;
  const Failures failures =
      response.run({.label = "One parameter at a time", .count = points.size()}, draw,
                   [&](std::size_t, const linalg::Matrix& block) {
                     values.insert(values.end(), block.values().begin(), block.values().end());
                   });

  OneWay result{values[0]};
  if (std::isnan(result.base)) throw ComputeError("the output has no value " + failures.first);
  for (std::size_t j = 0; j < factors; ++j) {
    const std::size_t low = 2 * j + 1;
    result.swings.push_back({uncertainty.factors[j].name,
                             {points[low][j], points[low + 1][j]},
                             values[low],
                             values[low + 1]});
  }
  std::ranges::stable_sort(result.swings, std::greater(), [&](const OneWay::Swing& swing) {
    return std::fmax(result.base, std::fmax(swing.at_low, swing.at_high)) -
           std::fmin(result.base, std::fmin(swing.at_low, swing.at_high));
  });
  if (failures.count > 0) {
    result.warning = fmt::format("The tornado diagram lacks {} of its {} bars. The first was {}.",
                                 failures.count, 2 * factors, failures.first);
  }
  return result;
}

}  // namespace episteer::sensitivity
