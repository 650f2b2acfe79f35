#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "numerics/linalg/matrix.hpp"

namespace episteer::fit {

constexpr double time_rounding = 1e-8;  ///< Sums of fractional times may be off by this much.

/// Times with the reporting period that ends at each.
struct Timeline {
  linalg::Vector times;
  linalg::Vector period_starts;
  /// Empty unless the series differ in their rows, as daily cases and weekly deaths do. Each then
  /// has its own starts, which are NaN in the rows that are not its own.
  std::vector<linalg::Vector> own_starts;

  [[nodiscard]] const linalg::Vector& starts_of(std::size_t series) const {
    return own_starts.empty() ? period_starts : own_starts[series];
  }
  [[nodiscard]] bool has_row(std::size_t row, std::size_t series) const;
  [[nodiscard]] std::size_t rows_until(double time) const;
  [[nodiscard]] Timeline with_rows(std::span<const std::size_t> rows) const;
  [[nodiscard]] Timeline with_rows(std::size_t first, std::size_t end) const;
};

/// The rows of `second` follow those of `first`.
Timeline joined(Timeline first, const Timeline& second);

/// Has a row for each time at which any series has one.
Timeline merged(const std::vector<Timeline>& of_series);

}  // namespace episteer::fit
