#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "table/io/file.hpp"

namespace episteer::table {

struct Header {
  std::vector<std::string> names;         ///< Empty for a column without one.
  int line = 0;                           ///< 0 in a file without a header.
  std::span<const SavedRow> sample;       ///< The first rows of the table below it.
  std::vector<std::size_t> date_columns;  ///< Those named by a date, if dates run across.

  /// How many cells of this kind a column has in the sample.
  [[nodiscard]] std::size_t count(std::size_t column, Kind kind) const;
};

/// Looks past titles, notes on the source and rows of units. Rejects a file with no row of data.
Header find_header(File& file);

/// The column that a user means by `name`. Rejects a name that fits none, or several.
std::size_t column_named(File& file, std::span<const std::string> names, std::string_view name);

}  // namespace episteer::table
