#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace episteer::stats {

/// Sobol's low-discrepancy sequence with the direction numbers of Joe and Kuo (2008), scrambled by
/// a seed. Any thread can work out any point.
class SobolPoints {
 public:
  static constexpr std::size_t most_dimensions = 3000;  ///< Boost's table has 3667.

  SobolPoints(std::size_t dimensions, std::uint64_t seed);

  /// The result is in the open interval (0, 1).
  [[nodiscard]] double coordinate(std::uint32_t point, std::size_t axis) const;

 private:
  struct Axis {
    std::array<std::uint32_t, 32> directions;
    std::uint64_t key;
  };

  std::vector<Axis> axes_;
};

}  // namespace episteer::stats
