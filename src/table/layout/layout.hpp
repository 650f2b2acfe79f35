#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/date.hpp"
#include "table/cells/time_words.hpp"
#include "table/cells/written_period.hpp"
#include "table/layout/cells.hpp"
#include "table/series.hpp"

/// The steps from the rows of a file to a series: its header, its body, its times and its columns.
namespace episteer::table {

/// A header whose cells are times.
struct TimesAcross {
  std::size_t row = 0;
  std::vector<std::size_t> columns;
  std::optional<Unit> unit;  ///< What plain numbers there count.
};

/// Finds dates, years, or numbers after a corner cell such as "Week", among a file's first rows.
std::optional<TimesAcross> find_times_across(std::span<const SavedRow> head);

struct Header {
  std::vector<std::string> names;         ///< Empty for a column without one.
  int line = 0;                           ///< 0 in a file without a header.
  std::span<const SavedRow> sample;       ///< The first rows of the table below it.
  std::vector<std::size_t> date_columns;  ///< Those named by a date, if dates run across.
  std::optional<Unit> unit_across;        ///< What those names count, if they are plain numbers.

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

/// What a column could give to a time, as its heading and its first rows show.
struct TimePart {
  std::size_t column = 0;
  std::optional<Unit> unit;
  TimeWords::Strength strength = TimeWords::Strength::passing;
  bool has_own_year = false;  ///< 2020-W13 or 202013, which need no other column.
  bool is_season = false;     ///< 2005/06.
  double least = 0;           ///< Of its numbers.
  double most = 0;
  bool is_whole = true;  ///< None of its numbers has a fraction.
  bool repeats = false;
};

/// Nothing for a column that mostly holds other text.
std::optional<TimePart> read_time_part(const Header& header, std::size_t column);

/// The number that a cell gives to its part of a time: 3 for "3", "Week 3", "2020-03" and "March".
std::optional<double> number_of_part(std::string_view cell);

/// The columns that make the time.
struct TimeColumns {
  std::size_t finest = 0;
  std::optional<Unit> unit;  ///< What the numbers of `finest` count, if the header shows it.
  std::optional<std::size_t> year;
  std::optional<std::size_t> month;  ///< Only beside a column of days.

  /// The coarsest first.
  [[nodiscard]] std::vector<std::size_t> all() const;
};

/// Those that `options.time` names, else those that the header and the first rows point to.
TimeColumns find_time_columns(File& file, const Header& header, const SeriesOptions& options);

struct DateColumn {
  std::vector<Date> dates;
  Unit unit;  ///< A day, unless every cell names a week or every cell a month.
};

/// The column's dates, all read in one order. Rejects a cell that is no date, and a column whose
/// order or year is in doubt. `names_months` is whether the heading or an option says that they are
/// months.
DateColumn to_dates(File& file, const Cells& cells, const SeriesOptions& options,
                    bool names_months);

/// The cells that make the times, still as text.
struct TimeCells {
  Cells cells;               ///< The whole time, or its finest part.
  std::optional<Unit> unit;  ///< What their numbers count, if the header shows it.
  std::optional<Cells> years;
  std::optional<Cells> months;            ///< Only beside days.
  std::span<const std::string> headings;  ///< Those of all the columns, for hints.
};

struct Times {
  std::vector<double> values;
  bool dated = false;
  Unit unit = Unit::day;
  std::optional<Unit> counts;
  int parts_of_year = 0;  ///< As in a Series.
};

Times dated_times(const std::vector<Date>& dates, Unit unit);

/// Dates in any spelling, numbers that stand for dates, or plain numbers.
Times to_times(File& file, const TimeCells& time, const SeriesOptions& options);

std::optional<Weeks> given_weeks(const SeriesOptions& options);

/// Dates numbered weeks, months, days of the year or seasons, one for each of the time's cells.
/// Those without a year take it from the column of years, else from `options.year`. `unit` is
/// nothing where only the numbers can tell.
Times date_periods(File& file, const TimeCells& time, std::vector<WrittenPeriod> periods,
                   std::optional<Unit> unit, const SeriesOptions& options);

/// A column of quarters or fortnights, which have their own years or those of the column `years`.
std::optional<TimeColumns> find_divisions(const Header& header, std::optional<std::size_t> years);
/// Nothing unless the cells are such.
std::optional<Times> date_divisions(File& file, const TimeCells& time);
/// From the first day of a quarter or a fortnight. The last fortnight runs to the end of its year.
Date start_of_next_part(Date first, int parts_of_year);

/// The cells of a series, still as text and in file order. All columns are of one length, which
/// is not zero, and there is at least one column of values.
struct Selection {
  std::string time_name;
  TimeCells time;
  std::vector<Cells> values;
  std::vector<int> lines_of_totals;  ///< Of the rows labelled Total or the like, in order.
};

/// Streams the file, and keeps only the rows and columns that the options ask for.
Selection select(File& file, const Header& header, const SeriesOptions& options);

/// What `time` and `columns` can name.
std::vector<std::string> selectable_names(File& file, const Header& header);

}  // namespace episteer::table
