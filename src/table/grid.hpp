#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "table/format.hpp"
#include "table/io/input.hpp"

namespace episteer::table {

/// A block of numbers: a contact matrix, or a list in one row or one column.
struct Grid {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<double> values;              ///< By rows; all finite.
  std::vector<std::string> row_labels;     ///< Empty if the file has none.
  std::vector<std::string> column_labels;  ///< Likewise. `find_column` searches them.
  std::vector<std::string> notes;          ///< Sentences on what was assumed or left out.
};

/// A matrix may also be rows of from, to and value. Rejects an empty cell, text among the numbers,
/// and rows of unequal length.
Grid read_grid(const Input& input, const Format& format = {});

}  // namespace episteer::table
