#pragma once

#include <bit>
#include <vector>

namespace episteer::analysis {

/// The coefficients 1, a1, ..., an of det(λI - A), for numbers or for expressions. Expansion by
/// minors takes 2ⁿ steps, but it never divides, and cancels no more than the determinant does.
template <class T>
std::vector<T> characteristic_polynomial(const std::vector<T>& by_rows, std::size_t n,
                                         const T& zero, const T& one) {
  // minors[columns] is the minor of those columns and as many of the first rows.
  std::vector<std::vector<T>> minors(std::size_t{1} << n);
  minors[0] = {one};
  for (std::size_t columns = 1; columns < minors.size(); ++columns) {
    const std::size_t row = std::popcount(columns) - 1;
    std::vector<T>& minor = minors[columns];
    minor.assign(row + 2, zero);
    for (std::size_t j = 0; j < n; ++j) {
      if ((columns >> j & 1) == 0) continue;
      const bool odd = std::popcount(columns >> j) % 2 == 0;
      const std::vector<T>& rest = minors[columns ^ (std::size_t{1} << j)];
      for (std::size_t k = 0; k < rest.size(); ++k) {
        const T product = by_rows[row * n + j] * rest[k];
        minor[k + 1] = odd ? minor[k + 1] + product : minor[k + 1] - product;
        if (j == row) minor[k] = odd ? minor[k] - rest[k] : minor[k] + rest[k];
      }
    }
  }
  return minors.back();
}

}  // namespace episteer::analysis
