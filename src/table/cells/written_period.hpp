#pragma once

#include <optional>
#include <string_view>

#include "base/date.hpp"
#include "table/cells/words.hpp"

namespace episteer::table {

/// A numbered stretch of time as a cell has it: "Semana 03", "2020-W13", "2020-13", "2005/06".
struct WrittenPeriod {
  std::optional<int> year;
  int number = 0;
  std::optional<Unit> unit;    ///< Nothing where only the column can tell: 2020-03.
  bool may_be_season = false;  ///< The second number can be the year after the first.
};

/// Nothing for a plain number, for the name of a month, or for a full date.
std::optional<WrittenPeriod> parse_period(std::string_view cell);

/// The year and the week or month that 202013 stands for.
std::optional<WrittenPeriod> period_of_number(double number);

/// The year that a heading is: 1960, "1960 [YR1960]", "X1960", "2021*".
std::optional<int> year_of_heading(std::string_view cell);

/// In both systems, week 1 is the first with four days in the year.
enum class Weeks {
  iso,  ///< ISO 8601: they begin on Monday.
  cdc,  ///< MMWR: they begin on Sunday.
};

/// Nothing if the year has no such week.
std::optional<Date> first_day_of_week(int year, int week, Weeks system);

}  // namespace episteer::table
