#pragma once

#include <compare>
#include <optional>
#include <string>
#include <string_view>

namespace episteer {

struct CalendarDay {
  int year;
  int month;
  int day;
};

/// A day of the Gregorian calendar.
struct Date {
  int serial = 0;  ///< Days since 1970-01-01.

  /// Nothing for a day that does not exist, such as 30 February.
  static std::optional<Date> from(CalendarDay day);
  /// Reads YYYY-MM-DD, and nothing else.
  static std::optional<Date> from_iso(std::string_view text);

  [[nodiscard]] CalendarDay calendar() const;
  [[nodiscard]] std::string iso() const;

  friend auto operator<=>(Date, Date) = default;
  friend int operator-(Date a, Date b) { return a.serial - b.serial; }
  friend Date operator+(Date date, int days) { return {date.serial + days}; }
};

}  // namespace episteer
