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

bool is_multiple(double value, double step) {
  constexpr double tolerance = 1e-6;
  return std::abs(value / step - std::round(value / step)) <=
         tolerance * std::max(1.0, value / step);
}

/// The size of the last decimal that any of the numbers has.
double last_decimal(std::span<const double> numbers) {
  constexpr int most_decimals = 9;
  double scale = 1;
  for (int decimals = 0; decimals < most_decimals; ++decimals, scale *= 10) {
    const auto is_whole = [&](double x) {
      return std::abs(x * scale - std::round(x * scale)) < 1e-3;
    };
    if (std::ranges::all_of(numbers, is_whole)) break;
  }
  return 1 / scale;
}

/// How many steps each number lies after the first. The median gap is a step, to within rounding.
Vector steps_taken(std::span<const double> numbers) {
  Vector gaps;
  for (std::size_t k = 1; k < numbers.size(); ++k) gaps.push_back(numbers[k] - numbers[k - 1]);
  Vector sorted = gaps;
  std::ranges::sort(sorted);
  const double usual = sorted[(sorted.size() - 1) / 2];
  Vector steps{0};
  for (const double gap : gaps)
    steps.push_back(steps.back() + std::max(1.0, std::round(gap / usual)));
  return steps;
}

/// The points origin + step * steps[k], if each is within `error` of its number.
std::optional<Vector> even_points(std::span<const double> numbers, Vector steps, double origin,
                                  double step, double error) {
  for (std::size_t k = 0; k < steps.size(); ++k) {
    steps[k] = origin + step * steps[k];
    if (std::abs(steps[k] - numbers[k]) > error) return {};
  }
  return steps;
}

}  // namespace

Spacing spacing_of(std::span<const double> counts, TimeUnit unit, std::optional<Date> start) {
  std::map<double, int> gaps;
  std::map<double, int> in_months;
  bool all_in_months = true;
  for (std::size_t k = 1; k < counts.size(); ++k) {
    ++gaps[std::round((counts[k] - counts[k - 1]) * 1e9) / 1e9];
    const int months = start ? months_between(counts[k - 1], counts[k], *start) : 0;
    if (months > 0) ++in_months[months];
    all_in_months &= months > 0;
  }
  const auto all_multiples = [](const std::map<double, int>& tally, double step) {
    return std::ranges::all_of(tally,
                               [&](const auto& gap) { return is_multiple(gap.first, step); });
  };
  const auto [gap, times_of_gap] = commonest(gaps);
  const auto [months, times_in_months] = commonest(in_months);
  if (times_in_months > 0 && times_in_months >= times_of_gap) {
    return {{Period::Kind::months, months}, all_in_months && all_multiples(in_months, months)};
  }
  return {{Period::Kind::fixed, gap, unit}, all_multiples(gaps, gap)};
}

std::optional<Vector> before_rounding(std::span<const double> numbers) {
  constexpr std::size_t fewest_rows = 4;
  const double decimal = last_decimal(numbers);
  if (numbers.size() < fewest_rows || decimal == 1) return {};
  if (spacing_of(numbers, TimeUnit::day, {}).regular) return {};
  const Vector steps = steps_taken(numbers);
  const double mean_step = (numbers.back() - numbers.front()) / steps.back();

  // A whole number of steps to the unit, such as 12 or 52, can be told from few decimals.
  constexpr double fewest_decimals_a_fraction = 2.5;
  if (const double parts = std::round(1 / mean_step);
      parts >= 2 && mean_step >= fewest_decimals_a_fraction * decimal) {
    const double origin = std::round(2 * parts * numbers.front()) / (2 * parts);
    if (auto points = even_points(numbers, steps, origin, 1 / parts, 0.501 * decimal))
      return points;
  }
  // Any other step, such as 7/365.25, is taken from the two ends, which are rounded too.
  constexpr double fewest_decimals_a_step = 15;
  if (mean_step < fewest_decimals_a_step * decimal) return {};
  return even_points(numbers, steps, numbers.front(), mean_step, 1.001 * decimal);
}

double shifted(double time, const Period& period, int count, const TimeAxis& axis) {
  if (period.kind != Period::Kind::months) {
    return axis.time_at(axis.count_at(time, period.unit) + count * period.length, period.unit);
  }
  const Date date = axis.date_at(time);
  const int days = months_later(date, count * static_cast<int>(period.length)) - date;
  return axis.time_at(axis.count_at(time, TimeUnit::day) + days, TimeUnit::day);
}

Period length_of(TimeUnit unit) {
  if (unit == TimeUnit::year) return {Period::Kind::months, 12};
  if (unit == TimeUnit::month) return {Period::Kind::months, 1};
  return {Period::Kind::fixed, convert_span(1, unit, TimeUnit::day)};
}

std::string in_words(const Period& period, const TimeAxis& axis) {
  if (period.kind == Period::Kind::since_previous) return "the time since the row before";
  if (period.kind == Period::Kind::months && period.length == 12) return "the year up to its row";
  const bool is_week = period.kind == Period::Kind::fixed &&
                       convert_span(period.length, period.unit, TimeUnit::week) == 1;
  if (is_week && !axis.counts_days()) return "the week up to its row";
  const double months = convert_span(period.length, period.unit, TimeUnit::month);
  if (period.unit == TimeUnit::year && std::abs(months - 1) < 1e-6)
    return "the month up to its row";
  const std::string unit =
      period.kind == Period::Kind::months ? "calendar month" : name_of(period.unit);
  return "the " + (period.length == 1 ? unit : rounded(period.length) + " " + unit + "s") +
         " up to its row";
}

}  // namespace episteer::fit
