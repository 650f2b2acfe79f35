#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/date.hpp"
#include "table/layout/cells.hpp"
#include "table/series.hpp"

/// The steps from the rows of a file to a series: its header, its body, its times and its columns.
namespace episteer::table {

struct Header {
  std::vector<std::string> names;         ///< Empty for a column without one.
  int line = 0;                           ///< 0 in a file without a header.
  std::span<const SavedRow> sample;       ///< The first rows of the table below it.
  std::vector<std::size_t> date_columns;  ///< Dates name these, if dates run across.

  /// How many cells of this kind a column has in the sample.
  [[nodiscard]] std::size_t count(std::size_t column, Kind kind) const;
};

/// Looks past titles, notes on the source and rows of units. Rejects a file with no row of data.
Header find_header(File& file);

/// The column that a user means by `name`. Rejects a name that fits none, or several.
std::size_t column_named(File& file, std::span<const std::string> names, std::string_view name);

/// Visits the rows below the header that meet the conditions. Rejects a row whose cells do not line
/// up with the header, and conditions that no row meets.
void for_each_row(File& file, const Header& header, std::span<const Condition> where,
                  const std::function<void(const Row&)>& visit);

struct DateColumn {
  std::vector<Date> dates;
  Unit unit;  ///< A day, unless every cell names a week or every cell a month.
};

/// The column's dates, all read in one order. Rejects a cell that is no date, and a column whose
/// order or year is in doubt.
DateColumn to_dates(File& file, const Cells& cells, const SeriesOptions& options);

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

/// The cells of a series, still as text and in file order. All columns are of one length, which
/// is not zero, and there is at least one column of values.
struct Selection {
  Cells time;
  std::vector<Cells> values;
  std::vector<int> lines_of_totals;  ///< These rows are labelled Total or the like.
};

/// Streams the file, and keeps only the rows and columns that the options ask for.
Selection select(File& file, const Header& header, const SeriesOptions& options);

/// What `time` and `columns` can name.
std::vector<std::string> selectable_names(File& file, const Header& header);

}  // namespace episteer::table
