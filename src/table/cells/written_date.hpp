#pragma once

#include <array>
#include <optional>
#include <set>
#include <string_view>

#include "base/date.hpp"
#include "table/cells/words.hpp"

namespace episteer::table {

enum class DateOrder { dmy, mdy, ymd };
inline constexpr std::array date_orders = {DateOrder::dmy, DateOrder::mdy, DateOrder::ymd};

/// A date as a cell has it, before the order of its fields is known.
struct WrittenDate {
  enum class Layout {
    year_first,  ///< 2020-03-01, or any spelling that leaves no doubt, with its fields so sorted.
    year_last,   ///< 01/03/2020 or 01/03: the day or the month may be first.
    short_year,  ///< 01/03/20: the year may be first too.
  };
  static constexpr int no_year = -1;
  static constexpr int leap_year = 2000;

  Layout layout = Layout::year_first;
  std::array<int, 3> fields{};
  Unit unit = Unit::day;
  bool may_be_month = false;    ///< Mar-20, which is how a spreadsheet writes March 2020.
  bool has_day_first = false;   ///< 20-Mar, which may be March 2020 too.
  bool has_short_year = false;  ///< Its century was guessed.
  bool has_clock = false;       ///< With a time of day other than midnight.

  [[nodiscard]] bool has_year() const { return fields[0] != no_year && fields[2] != no_year; }
  /// The month that Mar-20 stands for, if its number is a year.
  [[nodiscard]] WrittenDate as_month() const;
  /// Nothing if there is no such day. A date without a year is put in `leap_year`.
  [[nodiscard]] std::optional<Date> read(DateOrder order) const;
};

/// Nothing unless the cell is a real day in some order.
std::optional<WrittenDate> parse_date(std::string_view cell);

/// The number of the month that the whole cell names: "March", or "03 - Mar".
std::optional<int> month_of_name(std::string_view cell);

/// Of years without their century, the one after the longest gap: 98 of 98, 99, 00 and 01.
int earliest_short_year(const std::set<int>& years);

/// The day that a spreadsheet means by a number. Nothing before March 1900, where spreadsheets
/// disagree, or after the year 9999.
std::optional<Date> date_of_serial(double serial);

}  // namespace episteer::table
