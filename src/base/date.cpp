#include "base/date.hpp"

#include <charconv>
#include <chrono>

#include <fmt/format.h>

namespace episteer {

std::optional<Date> Date::from(CalendarDay day) {
  const auto within = [](int value, int most) { return value >= 1 && value <= most; };
  if (!within(day.year, 9999) || !within(day.month, 12) || !within(day.day, 31)) return {};
  const auto date = std::chrono::year(day.year) / day.month / day.day;
  if (!date.ok()) return {};
  return Date{static_cast<int>(std::chrono::sys_days(date).time_since_epoch().count())};
}

std::optional<Date> Date::from_iso(std::string_view text) {
  if (text.size() != 10 || text[4] != '-' || text[7] != '-') return {};
  const auto field = [&](std::size_t first, std::size_t end) {
    int value = 0;
    const bool whole =
        std::from_chars(&text[first], text.data() + end, value).ptr == text.data() + end;
    return whole ? value : 0;
  };
  return from({field(0, 4), field(5, 7), field(8, 10)});
}

CalendarDay Date::calendar() const {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(serial))};
  return {static_cast<int>(date.year()), static_cast<int>(static_cast<unsigned>(date.month())),
          static_cast<int>(static_cast<unsigned>(date.day()))};
}

std::string Date::iso() const {
  const auto [year, month, day] = calendar();
  return fmt::format("{:04}-{:02}-{:02}", year, month, day);
}

}  // namespace episteer
