#include "fit/data/timeline.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/lists.hpp"

namespace episteer::fit {

bool Timeline::has_row(std::size_t row, std::size_t series) const {
  return !std::isnan(starts_of(series)[row]);
}

std::size_t Timeline::rows_until(double time) const {
  return std::ranges::upper_bound(times, time + time_rounding) - times.begin();
}

Timeline Timeline::with_rows(std::span<const std::size_t> rows) const {
  const auto chosen = [&](const linalg::Vector& values) {
    return mapped(rows, [&](std::size_t row) { return values[row]; });
  };
  return {chosen(times), chosen(period_starts), mapped(own_starts, chosen)};
}

Timeline Timeline::with_rows(std::size_t first, std::size_t end) const {
  std::vector<std::size_t> rows(end - first);
  std::iota(rows.begin(), rows.end(), first);
  return with_rows(rows);
}

Timeline joined(Timeline first, const Timeline& second) {
  const auto append = [](linalg::Vector& values, const linalg::Vector& more) {
    values.insert(values.end(), more.begin(), more.end());
  };
  if (first.own_starts.empty())
    first.own_starts.assign(second.own_starts.size(), first.period_starts);
  for (std::size_t k = 0; k < first.own_starts.size(); ++k)
    append(first.own_starts[k], second.starts_of(k));
  append(first.times, second.times);
  append(first.period_starts, second.period_starts);
  return first;
}

Timeline merged(const std::vector<Timeline>& of_series) {
  const Timeline& first = of_series.front();
  const auto is_same = [&](const Timeline& own) {
    return own.times == first.times && own.period_starts == first.period_starts;
  };
  if (std::ranges::all_of(of_series, is_same)) return first;

  Timeline all;
  for (const Timeline& own : of_series)
    all.times.insert(all.times.end(), own.times.begin(), own.times.end());
  std::ranges::sort(all.times);
  const auto coincide = [](double earlier, double later) {
    return later <= earlier + time_rounding;
  };
  all.times.erase(std::unique(all.times.begin(), all.times.end(), coincide), all.times.end());
  all.period_starts.resize(all.times.size());
  for (const Timeline& own : of_series) {
    linalg::Vector& starts = all.own_starts.emplace_back(all.times.size(), NAN);
    for (std::size_t i = 0; i < own.times.size(); ++i) {
      const std::size_t row = all.rows_until(own.times[i]) - 1;
      starts[row] = all.period_starts[row] = own.period_starts[i];
    }
  }
  return all;
}

}  // namespace episteer::fit
