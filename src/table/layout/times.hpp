#pragma once

#include <cstddef>
#include <vector>

#include "table/layout/cells.hpp"
#include "table/layout/header.hpp"
#include "table/series.hpp"

namespace episteer::table {

/// The column that holds the time; or three, for the year, the month and the day.
std::vector<std::size_t> find_time_columns(File& file, const Header& header,
                                           const std::string& name);

struct Times {
  std::vector<double> values;
  bool dated = false;
  Unit unit = Unit::day;
};

/// Dates in any spelling, numbers that stand for dates, or plain numbers.
Times to_times(File& file, const Cells& cells, const SeriesOptions& options);

}  // namespace episteer::table
