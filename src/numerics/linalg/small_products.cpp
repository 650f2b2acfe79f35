#include "numerics/linalg/small_products.hpp"

#include <cstring>

// Both versions add in the same order, so results do not depend on the processor.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define EPISTEER_WIDE_VECTORS [[gnu::target_clones("avx2", "default")]]
#else
#define EPISTEER_WIDE_VECTORS
#endif

namespace episteer::linalg {
namespace {

using Four [[gnu::vector_size(4 * sizeof(double))]] = double;

/// A weight, and the row that it multiplies.
struct Scaled {
  double weight;
  const double* row;
};

/// Keeps 4 · Count sums in registers while it runs through the terms.
template <std::size_t Count, class Terms>
[[gnu::always_inline]] inline void add_columns(double* sum, std::size_t first, std::size_t count,
                                               Terms terms) {
  Four totals[Count];
#pragma GCC unroll 8
  for (std::size_t c = 0; c < Count; ++c)
    std::memcpy(&totals[c], sum + first + 4 * c, sizeof(Four));
  for (std::size_t k = 0; k < count; ++k) {
    const Scaled term = terms(k);
#pragma GCC unroll 8
    for (std::size_t c = 0; c < Count; ++c) {
      Four values;
      std::memcpy(&values, term.row + first + 4 * c, sizeof(Four));
      totals[c] += term.weight * values;
    }
  }
#pragma GCC unroll 8
  for (std::size_t c = 0; c < Count; ++c)
    std::memcpy(sum + first + 4 * c, &totals[c], sizeof(Four));
}

template <class Terms>
[[gnu::always_inline]] inline void add_terms(double* sum, std::size_t length, std::size_t count,
                                             Terms terms) {
  std::size_t first = 0;
  for (; first + 24 <= length; first += 24) add_columns<6>(sum, first, count, terms);
  switch ((length - first) / 4) {
    case 5:
      return add_columns<5>(sum, first, count, terms);
    case 4:
      return add_columns<4>(sum, first, count, terms);
    case 3:
      return add_columns<3>(sum, first, count, terms);
    case 2:
      return add_columns<2>(sum, first, count, terms);
    case 1:
      return add_columns<1>(sum, first, count, terms);
    default:
      return;
  }
}

/// `row(k)` is the k-th of the `count` rows that take part.
template <class Row>
[[gnu::always_inline]] inline void add_lower_terms(Matrix& sum, const Matrix& a, const Matrix& b,
                                                   std::size_t count, Row row) {
  const double* left = a.values().data();
  const double* right = b.values().data();
  const std::size_t width = b.columns();
  for (std::size_t i = 0; i < sum.rows(); ++i) {
    add_terms(sum.row(i).data(), padded(i + 1), count, [=](std::size_t k) {
      return Scaled{left[row(k) * width + i], right + row(k) * width};
    });
  }
}

}  // namespace

EPISTEER_WIDE_VECTORS void add_rows(std::span<double> sum, std::span<const double> weights,
                                    const Matrix& rows) {
  const double* first = rows.values().data();
  const std::size_t stride = rows.columns();
  add_terms(sum.data(), sum.size(), weights.size(), [=](std::size_t k) {
    return Scaled{weights[k], first + k * stride};
  });
}

EPISTEER_WIDE_VECTORS void add_product(std::span<double> sum, const SparseMatrix& a,
                                       const Matrix& b) {
  const double* first = b.values().data();
  const std::size_t width = b.columns();
  for (const std::size_t i : a.filled_rows) {
    const double* values = &a.values[a.row_starts[i]];
    const std::uint32_t* columns = &a.columns[a.row_starts[i]];
    add_terms(&sum[i * width], width, a.row_starts[i + 1] - a.row_starts[i], [=](std::size_t k) {
      return Scaled{values[k], first + columns[k] * width};
    });
  }
}

EPISTEER_WIDE_VECTORS void add_lower_product(Matrix& sum, const Matrix& a, const Matrix& b) {
  add_lower_terms(sum, a, b, a.rows(), [](std::size_t k) { return k; });
}

EPISTEER_WIDE_VECTORS void add_lower_product(Matrix& sum, const Matrix& a, const Matrix& b,
                                             std::span<const std::uint32_t> rows) {
  add_lower_terms(sum, a, b, rows.size(), [=](std::size_t k) { return rows[k]; });
}

void mirror_lower(Matrix& square) {
  for (std::size_t i = 0; i < square.rows(); ++i) {
    for (std::size_t j = 0; j < i; ++j) square(j, i) = square(i, j);
  }
}

}  // namespace episteer::linalg
