#include "numerics/stats/sample.hpp"

#include <algorithm>
#include <numeric>

#include "base/progress.hpp"

namespace episteer::stats {
namespace {

double lagged_products(std::span<const double> sample, std::size_t lag) {
  const double centre = mean(sample);
  double sum = 0;
  for (std::size_t i = lag; i < sample.size(); ++i) {
    sum += (sample[i] - centre) * (sample[i - lag] - centre);
  }
  return sum;
}

}  // namespace

double mean(std::span<const double> sample) {
  return std::accumulate(sample.begin(), sample.end(), 0.0) / sample.size();
}

double variance(std::span<const double> sample) {
  return lagged_products(sample, 0) / (sample.size() - 1.0);
}

double quantile(linalg::Vector sample, double probability) {
  if (sample.empty()) return NAN;
  // Rank p (n + 1) has on average the share p of the distribution below it, however small n is.
  const double rank = std::clamp(probability * (sample.size() + 1.0) - 1, 0.0, sample.size() - 1.0);
  const auto below = sample.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(sample.begin(), below, sample.end());
  if (below + 1 == sample.end()) return *below;
  return std::lerp(*below, *std::min_element(below + 1, sample.end()), rank - std::floor(rank));
}

Interval central_interval(const linalg::Vector& sample, double level) {
  return {quantile(sample, (1 - level) / 2), quantile(sample, (1 + level) / 2)};
}

double autocorrelation(std::span<const double> sample, std::size_t lag) {
  const double squares = lagged_products(sample, 0);
  return squares > 0 ? lagged_products(sample, lag) / squares : 0;
}

void replace_by_ranks(std::span<double> sample) {
  std::vector<std::pair<double, std::size_t>> sorted;
  sorted.reserve(sample.size());
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (!std::isnan(sample[i])) sorted.emplace_back(sample[i], i);
  }
  unsigned comparisons = 0;
  std::sort(sorted.begin(), sorted.end(), [&](const auto& a, const auto& b) {
    if (++comparisons % 65536 == 0) checkpoint();
    return a.first < b.first;
  });
  for (std::size_t begin = 0, end = 0; begin < sorted.size(); begin = end) {
    while (end < sorted.size() && sorted[end].first == sorted[begin].first) ++end;
    for (std::size_t i = begin; i < end; ++i) sample[sorted[i].second] = (begin + end - 1) / 2.0;
  }
}

}  // namespace episteer::stats
