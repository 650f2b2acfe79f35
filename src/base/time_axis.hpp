#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/date.hpp"

namespace episteer {

enum class TimeUnit { hour, day, week, month, year };

/// As `time_unit` spells them.
const std::vector<std::string>& time_unit_names();
const std::string& name_of(TimeUnit unit);

/// A length of time in another unit. Without a calendar, a year has 365.25 days and 12 months.
double convert_span(double span, TimeUnit from, TimeUnit to);
/// "1 week", "2.5 years".
std::string span_text(std::string_view number, TimeUnit unit);

/// What a model's t counts, and from when. With a start, months and years follow the calendar: the
/// first of each month is 1/12 of a year after the last, and the days of a month share it evenly.
struct TimeAxis {
  TimeUnit unit = TimeUnit::day;
  std::optional<Date> start;  ///< As it was written.
  double shift = 0;           ///< A fit may move t = 0 to this much after `start`.

  /// The time at which `count` of the `other` unit have passed since `start`, and its inverse.
  [[nodiscard]] double time_at(double count, TimeUnit other) const;
  [[nodiscard]] double count_at(double time, TimeUnit other) const;
  /// These two need a start. A date stands for the first instant of its day.
  [[nodiscard]] double time_of(Date date) const;
  [[nodiscard]] Date date_at(double time) const;
  /// The day in which t = 0 falls.
  [[nodiscard]] std::optional<Date> first_day() const;

  /// For grids and defaults, which must be the same in whatever unit a model is written.
  [[nodiscard]] double in_days(double span) const;
  [[nodiscard]] double one_day() const;

  [[nodiscard]] bool counts_days() const { return unit == TimeUnit::day; }
  /// "week", and "Week".
  [[nodiscard]] const std::string& word() const { return name_of(unit); }
  [[nodiscard]] std::string heading() const;
  /// "a day", "an hour".
  [[nodiscard]] std::string per_unit() const;
  /// "15 years".
  [[nodiscard]] std::string span(std::string_view number) const { return span_text(number, unit); }
  /// "week 12".
  [[nodiscard]] std::string point(std::string_view number) const;
  /// "on day 12", "at week 12.5".
  [[nodiscard]] std::string at(std::string_view number) const;
  /// "on the last day", "at the end".
  [[nodiscard]] std::string at_end() const;
  /// What prose calls a point in time: "day", or else "time".
  [[nodiscard]] std::string instant() const { return counts_days() ? "day" : "time"; }
  /// The date, with the time of day for the unit hour. It needs a start.
  [[nodiscard]] std::string date_text(double time) const;
  /// The date, or "week 12" where there is no calendar.
  [[nodiscard]] std::string text(double time) const;
  /// "on 2020-03-01", "on day 12", "at week 12".
  [[nodiscard]] std::string on(double time) const;

  friend bool operator==(const TimeAxis&, const TimeAxis&) = default;
};

}  // namespace episteer
