#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "table/cells/words.hpp"
#include "table/format.hpp"
#include "table/io/input.hpp"

namespace episteer::table {

/// Keeps the rows whose cell in `column` is `value`. Conditions on one column are alternatives.
struct Condition {
  std::string column;
  std::string value;
};

/// Each field has the name of its key in [fit]. Names and values match whatever their letter case
/// and spacing, though an exact match comes first.
struct SeriesOptions {
  Format format;
  std::string time;  ///< The column of times, or several as "Year,Week"; found if empty.
  std::vector<std::string> columns;  ///< If empty, every column of numbers.
  std::vector<Condition> where;
  std::string date_order;               ///< "dmy", "mdy" or "ymd"; found if empty.
  std::optional<int> year;              ///< The earliest row's year, where dates have none.
  std::vector<std::string> difference;  ///< Running totals to turn into changes from row to row.
  bool difference_all = false;          ///< `difference = true`: every column is a running total.
  bool sum = false;                     ///< Add up rows that share a time, rather than refuse them.
  std::string time_unit;  ///< What plain numbers count, one of `unit_names`; found if empty.
  std::string weeks;      ///< "iso" or "cdc"; found if empty.
  bool count = false;     ///< Each row is one case, and the only column is `count_name`.

  /// These have no key. They are set by a reader that has a model.
  bool expects_years = false;        ///< Numbers that could be calendar years or days are years.
  bool keeps_decimal_years = false;  ///< 2000.25 stays a number, and is not rounded to a date.
  std::size_t most_rows = SIZE_MAX;  ///< Reading stops, with an error, past so many full rows.
};

inline constexpr std::string_view count_name = "count";

struct Column {
  std::string name;
  std::vector<double> values;  ///< NaN for an empty cell.
};

struct Series {
  std::string time_name;
  bool dated = false;
  Unit unit = Unit::day;
  int parts_of_year = 0;       ///< 4 if the rows name quarters, and 26 for fortnights; else 0.
  std::optional<Unit> counts;  ///< What plain numbers count, from the heading or the option.
  /// Strictly rising: `Date::serial` if dated, else the plain numbers of the time column.
  std::vector<double> times;
  std::vector<Column> columns;           ///< In the order asked for.
  std::vector<int> lines;                ///< Where each row is in the file.
  std::vector<std::string> notes;        ///< Sentences on what was assumed or left out.
  std::vector<std::string> assumptions;  ///< The notes, but for those that only describe the file.
  std::vector<std::string> warnings;     ///< Sentences on readings that may well be wrong.

  /// When the day, week or other period that begins at this time is over.
  [[nodiscard]] double next_time(double time) const;
  /// The row's ISO date, or its number.
  [[nodiscard]] std::string time_text(std::size_t row) const;
};

/// Rejects a file that is ambiguous or has no row to keep.
Series read_series(const Input& input, const SeriesOptions& options = {});

/// The names in the header, for `time` and `columns` to choose from. With dates across the header,
/// they are "date" and "value".
std::vector<std::string> read_header(const Input& input, const Format& format = {});

/// The same for a series that is read with these options.
std::vector<std::string> column_names(const Input& input, const SeriesOptions& options);

std::string to_csv(const Series& series);
Json to_json(const Series& series);

}  // namespace episteer::table
