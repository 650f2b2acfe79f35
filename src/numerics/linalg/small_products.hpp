#pragma once

#include <cstdint>

#include "numerics/linalg/matrix.hpp"

/// Products of small matrices, for inner loops. They add to their first argument, allocate
/// nothing, and need rows whose length is `padded`.
namespace episteer::linalg {

constexpr std::size_t padded(std::size_t length) { return (length + 3) / 4 * 4; }

/// A matrix in compressed rows.
struct SparseMatrix {
  std::vector<std::uint32_t> row_starts{0};
  std::vector<std::uint32_t> columns;
  Vector values;
  std::vector<std::uint32_t> filled_rows;

  [[nodiscard]] std::size_t rows() const { return row_starts.size() - 1; }

  /// Calls visit(row, column, value) for each entry.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const std::size_t i : filled_rows) {
      for (auto k = row_starts[i]; k < row_starts[i + 1]; ++k) visit(i, columns[k], values[k]);
    }
  }
};

/// sum += Σ weights[k] · rows.row(k).
void add_rows(std::span<double> sum, std::span<const double> weights, const Matrix& rows);

/// sum += a b, with `sum` given by rows.
void add_product(std::span<double> sum, const SparseMatrix& a, const Matrix& b);

/// sum += aᵀ b, in the lower triangle and a little beyond, for a product that is symmetric.
void add_lower_product(Matrix& sum, const Matrix& a, const Matrix& b);

/// This uses only these rows of `a` and `b`, for when the others add nothing.
void add_lower_product(Matrix& sum, const Matrix& a, const Matrix& b,
                       std::span<const std::uint32_t> rows);

/// Copies the lower triangle to the upper.
void mirror_lower(Matrix& square);

}  // namespace episteer::linalg
