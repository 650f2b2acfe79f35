#include "base/time_axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer {
namespace {

/// The Gregorian calendar repeats every 400 years, so one cycle serves for any time.
constexpr double days_in_cycle = 146'097;
constexpr double months_in_cycle = 4800;
constexpr int epoch_year = 1970;

bool follows_calendar(TimeUnit unit) { return unit >= TimeUnit::month; }

double hours_in(TimeUnit unit) {
  constexpr std::array hours{1.0, 24.0, 168.0, 730.5, 8766.0};
  return hours.at(static_cast<std::size_t>(unit));
}

int first_of_month(int months_since_epoch) {
  return Date::from({epoch_year + months_since_epoch / 12, months_since_epoch % 12 + 1, 1})->serial;
}

/// Months since the epoch, from days since then.
double months_at(double days) {
  const double cycles = std::floor(days / days_in_cycle);
  const double rest = std::clamp(days - cycles * days_in_cycle, 0.0, days_in_cycle);
  const CalendarDay day = Date{static_cast<int>(rest)}.calendar();
  const int month = 12 * (day.year - epoch_year) + day.month - 1;
  const int first = first_of_month(month);
  return cycles * months_in_cycle + month + (rest - first) / (first_of_month(month + 1) - first);
}

double days_at(double months) {
  const double cycles = std::floor(months / months_in_cycle);
  const double rest = std::clamp(months - cycles * months_in_cycle, 0.0, months_in_cycle);
  const int month = static_cast<int>(rest);
  const int first = first_of_month(month);
  return cycles * days_in_cycle + first + (rest - month) * (first_of_month(month + 1) - first);
}

/// Rounding in a conversion must not move the first instant of a day into the day before.
double without_rounding(double count) {
  constexpr double rounding = 1e-8;
  return std::abs(count - std::round(count)) < rounding ? std::round(count) : count;
}

double convert_since(std::optional<Date> start, double count, TimeUnit from, TimeUnit to) {
  if (!start || follows_calendar(from) == follows_calendar(to) || !std::isfinite(count)) {
    return convert_span(count, from, to);
  }
  const double first = months_at(start->serial);
  if (follows_calendar(from)) {
    const double days = days_at(first + convert_span(count, from, TimeUnit::month)) - start->serial;
    return convert_span(without_rounding(days), TimeUnit::day, to);
  }
  const double months = months_at(start->serial + convert_span(count, from, TimeUnit::day)) - first;
  return convert_span(months, TimeUnit::month, to);
}

}  // namespace

const std::vector<std::string>& time_unit_names() {
  static const std::vector<std::string> names{"hour", "day", "week", "month", "year"};
  return names;
}

const std::string& name_of(TimeUnit unit) {
  return time_unit_names().at(static_cast<std::size_t>(unit));
}

double convert_span(double span, TimeUnit from, TimeUnit to) {
  return from == to ? span : span * hours_in(from) / hours_in(to);
}

std::string span_text(std::string_view number, TimeUnit unit) {
  return fmt::format("{} {}{}", number, name_of(unit), number == "1" ? "" : "s");
}

double TimeAxis::time_at(double count, TimeUnit other) const {
  return convert_since(start, count, other, unit) - shift;
}

double TimeAxis::count_at(double time, TimeUnit other) const {
  if (other == unit && shift == 0) return time;
  return without_rounding(convert_since(start, time + shift, unit, other));
}

double TimeAxis::time_of(Date date) const { return time_at(date - *start, TimeUnit::day); }

Date TimeAxis::date_at(double time) const {
  constexpr double farthest = 1e7;  // The standard library's years end at 32767.
  const double days = std::clamp(count_at(time, TimeUnit::day), -farthest, farthest);
  // A start that is estimated a minute before midnight belongs to the next date.
  const bool is_estimate = shift != 0 && unit != TimeUnit::hour;
  return *start + static_cast<int>(is_estimate ? std::round(days) : std::floor(days));
}

std::optional<Date> TimeAxis::first_day() const {
  return start ? std::optional(date_at(0)) : std::nullopt;
}

double TimeAxis::in_days(double span) const { return convert_span(span, unit, TimeUnit::day); }

double TimeAxis::one_day() const { return convert_span(1, TimeUnit::day, unit); }

std::string TimeAxis::heading() const {
  return static_cast<char>(word().front() - 'a' + 'A') + word().substr(1);
}

std::string TimeAxis::per_unit() const { return (unit == TimeUnit::hour ? "an " : "a ") + word(); }

std::string TimeAxis::point(std::string_view number) const {
  return fmt::format("{} {}", word(), number);
}

std::string TimeAxis::at(std::string_view number) const {
  return (counts_days() ? "on " : "at ") + point(number);
}

std::string TimeAxis::at_end() const { return counts_days() ? "on the last day" : "at the end"; }

std::string TimeAxis::date_text(double time) const {
  const Date date = date_at(time);
  if (unit != TimeUnit::hour) return date.iso();
  const auto minutes = static_cast<long long>(without_rounding(60 * (time - time_of(date))));
  return fmt::format("{} {:02}:{:02}", date.iso(), minutes / 60, minutes % 60);
}

std::string TimeAxis::text(double time) const {
  constexpr double farthest = 1e6;
  // Where t counts whole dates, a date would hide the fraction of a day.
  const bool is_between_dates = counts_days() && shift == 0 && time != std::floor(time);
  const bool has_date = start && !is_between_dates && std::abs(in_days(time)) < farthest;
  return has_date ? date_text(time) : point(rounded(time));
}

std::string TimeAxis::on(double time) const {
  return (start || counts_days() ? "on " : "at ") + text(time);
}

}  // namespace episteer
