#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace episteer::stats {

/// Quantiles of a stream in random order, in bounded memory. The first `capacity` values are kept,
/// and become the edges of a histogram that counts the rest. So quantiles are exact up to that
/// many values, and after that are interpolated across a bin that holds about 1 / capacity of them.
class StreamedQuantiles {
 public:
  explicit StreamedQuantiles(std::size_t capacity) : capacity_(capacity) {}

  /// A NaN is ignored.
  void add(double value);
  /// Interpolates between order statistics as R and NumPy do by default, which is definition 7 of
  /// Hyndman and Fan (1996). The results are NaN if there were no values.
  [[nodiscard]] std::vector<double> at(std::span<const double> levels) const;

 private:
  void start_counting();
  [[nodiscard]] double order_statistic(std::size_t rank) const;

  std::size_t capacity_;
  std::size_t count_ = 0;
  std::vector<double> edges_;
  /// Values below edge 0, equal to it, between it and edge 1, and so on. Counting equal values
  /// apart keeps the quantiles of an output that often has one value, such as 0, exact.
  std::vector<std::uint32_t> counts_;
  double least_ = 0;
  double greatest_ = 0;
};

}  // namespace episteer::stats
