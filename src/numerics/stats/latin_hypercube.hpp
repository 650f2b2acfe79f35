#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace episteer::stats {

/// Points in the unit cube, one in each of `size` equal slices of every axis (McKay, Beckman and
/// Conover 1979). Nothing is stored for a point: any thread can work out any of them.
class LatinHypercube {
 public:
  LatinHypercube(std::size_t size, std::size_t dimensions, std::uint64_t seed);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t dimensions() const { return keys_.size(); }

  /// The slice of this axis that holds the point, which is also the point's rank along it.
  [[nodiscard]] std::size_t slice(std::size_t point, std::size_t axis) const;
  [[nodiscard]] std::vector<double> point(std::size_t index) const;

  /// Orders the points along an axis as these values are, one for each point. That gives axes the
  /// rank correlations of a sample (Iman and Conover 1982).
  void order_like(std::size_t axis, std::span<const double> values);

 private:
  std::size_t size_;
  std::uint64_t seed_;
  int low_bits_;
  int high_bits_;
  std::vector<std::uint64_t> keys_;
  std::vector<std::vector<std::uint32_t>> given_slices_;  ///< Empty for an axis in random order.
};

}  // namespace episteer::stats
