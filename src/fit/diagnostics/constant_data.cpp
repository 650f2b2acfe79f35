#include "fit/diagnostics/constant_data.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::fit {

std::optional<double> met_constant(const FittedSeries& series) {
  Vector values = series.observed;
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.size() < 2) return {};
  const auto [least, most] = std::ranges::minmax(values);
  const bool is_met = series.rmse <= 1e-4 * (most == 0 ? 1 : std::abs(most));
  return least == most && is_met ? std::optional(most) : std::nullopt;
}

bool meets_constant_data(const Result& result) {
  const auto is_met = [](const FittedSeries& series) { return met_constant(series).has_value(); };
  return !result.series.empty() && std::ranges::all_of(result.series, is_met);
}

}  // namespace episteer::fit
