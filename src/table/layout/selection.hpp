#pragma once

#include <string>
#include <vector>

#include "table/layout/cells.hpp"
#include "table/layout/header.hpp"
#include "table/series.hpp"

namespace episteer::table {

/// The cells of a series, still as text and in file order. All columns are of one length, which
/// is not zero, and there is at least one column of values.
struct Selection {
  Cells time;
  std::vector<Cells> values;
  std::vector<int> lines_of_totals;  ///< Of the rows labelled Total or the like, in order.
};

/// Streams the file, and keeps only the rows and columns that the options ask for.
Selection select(File& file, const Header& header, const SeriesOptions& options);

/// What `time` and `columns` can name.
std::vector<std::string> selectable_names(File& file, const Header& header);

}  // namespace episteer::table
