#include "fit/data/periods.hpp"

#include <algorithm>
#include <map>

#include "base/progress.hpp"
#include "base/text.hpp"

namespace episteer::fit {
namespace {

int month_number(Date date) {
  const CalendarDay day = date.calendar();
  return 12 * day.year + day.month - 1;
}

Date months_later(Date date, int months) {
  const bool ends_month = (date + 1).calendar().day == 1;
  const int month = month_number(date) + months;
  for (int day = ends_month ? 31 : date.calendar().day; day > 0; --day) {
    if (const auto found = Date::from({month / 12, month % 12 + 1, day})) return *found;
  }
  return date;
}

/// Returns 0 unless the two times are a whole number of calendar months apart.
int months_between(double earlier, double later, Date start) {
  if (earlier != std::floor(earlier) || later != std::floor(later)) return 0;
  const Date first = start + static_cast<int>(earlier);
  const Date second = start + static_cast<int>(later);
  const int months = month_number(second) - month_number(first);
  const bool same_day = first.calendar().day == second.calendar().day;
  return same_day || months_later(first, months) == second ? months : 0;
}

/// A value and how often it occurs; of equally common ones, the least.
std::pair<double, int> commonest(const std::map<double, int>& tally) {
  if (tally.empty()) return {1, 0};
  return *std::ranges::max_element(tally, {}, [](const auto& item) { return item.second; });
}

}  // namespace

Period commonest_spacing(std::span<const double> times, std::optional<Date> start) {
  std::map<double, int> in_days;
  std::map<double, int> in_months;
  for (std::size_t k = 1; k < times.size(); ++k) {
    checkpoint();
    ++in_days[std::round((times[k] - times[k - 1]) * 1e9) / 1e9];
    const int months = start ? months_between(times[k - 1], times[k], *start) : 0;
    if (months > 0) ++in_months[months];
  }
  const auto [days, times_in_days] = commonest(in_days);
  const auto [months, times_in_months] = commonest(in_months);
  if (times_in_months > 0 && times_in_months >= times_in_days) {
    return {Period::Kind::months, months};
  }
  return {Period::Kind::days, days};
}

double shifted(double time, const Period& period, int count, std::optional<Date> start) {
  if (period.kind != Period::Kind::months) return time + count * period.length;
  const Date date = *start + static_cast<int>(std::floor(time));
  return time + (months_later(date, count * static_cast<int>(period.length)) - date);
}

Period length_of(table::Unit unit) {
  if (unit == table::Unit::year) return {Period::Kind::months, 12};
  if (unit == table::Unit::month) return {Period::Kind::months, 1};
  return {Period::Kind::days, unit == table::Unit::week ? 7.0 : 1.0};
}

std::string in_words(const Period& period) {
  if (period.kind == Period::Kind::since_previous) return "the time since the row before";
  if (period.kind == Period::Kind::months && period.length == 12) return "the year up to its row";
  const std::string unit = period.kind == Period::Kind::months ? "calendar month" : "day";
  return "the " + (period.length == 1 ? unit : rounded(period.length) + " " + unit + "s") +
         " up to its row";
}

}  // namespace episteer::fit
