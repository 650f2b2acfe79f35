#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/date.hpp"
#include "table/layout/cells.hpp"
#include "table/series.hpp"

namespace episteer::table {

struct DateColumn {
  std::vector<Date> dates;
  Unit unit;  ///< A day, unless every cell names a week or every cell a month.
};

/// The column's dates, all read in one order. Rejects a cell that is no date, and a column whose
/// order or year is in doubt.
DateColumn to_dates(File& file, const Cells& cells, const SeriesOptions& options);

}  // namespace episteer::table
