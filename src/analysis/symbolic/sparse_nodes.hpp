#pragma once

#include "analysis/system.hpp"

namespace episteer::analysis {

/// The elements of a matrix of expressions that are not zero by structure.
struct SparseNodes {
  std::size_t rows = 0;
  std::size_t columns = 0;
  Indices places;  ///< row * columns + column.
  Nodes nodes;

  SparseNodes() = default;
  SparseNodes(const Nodes& by_rows, std::size_t row_count, std::size_t column_count)
      : rows(row_count), columns(column_count) {
    for (std::size_t place = 0; place < by_rows.size(); ++place) {
      if (by_rows[place] == expr::zero) continue;
      places.push_back(place);
      nodes.push_back(by_rows[place]);
    }
  }

  /// The matrix in which the nodes have the first of these values.
  [[nodiscard]] Matrix filled(std::span<const double> values) const {
    Matrix matrix(rows, columns);
    for (std::size_t k = 0; k < places.size(); ++k) matrix.values()[places[k]] = values[k];
    return matrix;
  }

  /// 1 for each of the nodes.
  [[nodiscard]] Matrix pattern() const { return filled(Vector(nodes.size(), 1)); }
};

}  // namespace episteer::analysis
