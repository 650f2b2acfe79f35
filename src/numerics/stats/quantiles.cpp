#include "numerics/stats/quantiles.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::stats {
namespace {

/// This is std::lower_bound without branches, which random values would mispredict.
std::size_t count_below(std::span<const double> sorted, double value) {
  std::size_t first = 0;
  for (std::size_t length = sorted.size(); length > 1; length -= length / 2) {
    first += sorted[first + length / 2 - 1] < value ? length / 2 : 0;
  }
  return first + (sorted[first] < value ? 1 : 0);
}

}  // namespace

void StreamedQuantiles::add(double value) {
  if (std::isnan(value)) return;
  if (++count_ <= capacity_) {
    edges_.reserve(capacity_);
    edges_.push_back(value);
    return;
  }
  if (counts_.empty()) start_counting();
  const std::size_t below = count_below(edges_, value);
  ++counts_[2 * below + (below < edges_.size() && edges_[below] == value ? 1 : 0)];
  least_ = std::min(least_, value);
  greatest_ = std::max(greatest_, value);
}

void StreamedQuantiles::start_counting() {
  std::ranges::sort(edges_);
  counts_.resize(2 * edges_.size() + 1);
  for (std::size_t edge = 0; edge < edges_.size(); ++edge) counts_[2 * edge + 1] = 1;
  least_ = edges_.front();
  greatest_ = edges_.back();
}

double StreamedQuantiles::order_statistic(std::size_t rank) const {
  std::size_t bin = 0;
  for (; rank >= counts_[bin]; ++bin) rank -= counts_[bin];
  const std::size_t edge = bin / 2;
  if (bin % 2 == 1) return edges_[edge];
  const double from = edge > 0 ? edges_[edge - 1] : least_;
  const double to = edge < edges_.size() ? edges_[edge] : greatest_;
  return std::lerp(from, to, (rank + 1.0) / (counts_[bin] + 1.0));
}

std::vector<double> StreamedQuantiles::at(std::span<const double> levels) const {
  std::vector<double> quantiles(levels.size(), NAN);
  if (count_ == 0) return quantiles;
  StreamedQuantiles counted = *this;
  if (counts_.empty()) counted.start_counting();
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const double rank = levels[i] * (count_ - 1);
    quantiles[i] = std::lerp(counted.order_statistic(std::floor(rank)),
                             counted.order_statistic(std::ceil(rank)), rank - std::floor(rank));
  }
  return quantiles;
}

}  // namespace episteer::stats
