#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "report/charts/axes/axis_scale.hpp"
#include "report/typography.hpp"

namespace episteer::report {
namespace {

constexpr double slack = 1e-9;

int exponent_of(double value) {
  return static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-12));
}

/// The least of 1, 2 or 5 times a power of ten that is no less than `least`.
double round_step(double least) {
  const double power = std::pow(10, exponent_of(least));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least * (1 - slack)) return factor * power;
  }
  return 10 * power;
}

std::vector<double> multiples(double step, double low, double high) {
  std::vector<double> values;
  const auto last = static_cast<long long>(std::floor(high / step + slack));
  for (auto k = static_cast<long long>(std::ceil(low / step - slack)); k <= last; ++k) {
    values.push_back(k * step);
  }
  return values;
}

/// With as many decimals as the step has.
std::string plain(double value, double step) {
  const int decimals = std::max(0, -exponent_of(step));
  return (value < 0 ? "−" : "") + with_thousands(fmt::format("{:.{}f}", std::abs(value), decimals));
}

/// All labels of an axis take one form, which suits the largest of them.
std::string linear_label(double value, double step, double largest) {
  if (value == 0) return "0";
  if (largest >= 1e12 || largest < 1e-3) {
    const double power = std::pow(10, exponent_of(largest));
    return plain(value / power, step / power) + "×10" + superscript(exponent_of(largest));
  }
  if (largest >= 1e9 && step >= 1e7) return plain(value / 1e9, step / 1e9) + "B";
  if (largest >= 1e6 && step >= 1e4) return plain(value / 1e6, step / 1e6) + "M";
  return plain(value, step);
}

std::vector<Tick> day_ticks(double low, double high, int step, Date day_zero) {
  std::vector<Tick> ticks;
  for (double day = std::ceil(low); day <= high; day += step) ticks.push_back({day});
  for (Tick& tick : ticks) {
    tick.label = fmt::format("{} ", (day_zero + static_cast<int>(tick.value)).calendar().day);
  }
  return ticks;
}

std::vector<Tick> month_ticks(double low, double high, int step, Date day_zero) {
  const auto month_of = [&](double day) {
    const CalendarDay date = (day_zero + static_cast<int>(std::floor(day))).calendar();
    return 12 * date.year + date.month - 1;
  };
  std::vector<Tick> ticks;
  for (int month = month_of(low) / step * step; month <= month_of(high); month += step) {
    const std::optional<Date> first = Date::from({month / 12, month % 12 + 1, 1});
    if (first && *first - day_zero >= low) ticks.push_back({1.0 * (*first - day_zero)});
  }
  return ticks;
}

/// Ends each label with its month and puts new years beneath, or gives years alone.
std::vector<Tick> named(std::vector<Tick> ticks, Date day_zero, bool by_year) {
  constexpr std::array months{"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                              "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
  int year = 0;
  for (Tick& tick : ticks) {
    const CalendarDay date = (day_zero + static_cast<int>(tick.value)).calendar();
    tick.label += by_year ? std::to_string(date.year) : months[date.month - 1];
    if (!by_year && date.year != year) tick.year = std::to_string(date.year);
    year = date.year;
  }
  return ticks;
}

/// The ends and the ticks are in days since day zero.
std::vector<Tick> calendar_ticks(double low, double high, int count, Date day_zero) {
  const double least = (high - low) / count;
  for (const int days : {1, 2, 4, 7, 14}) {
    if (days >= least) return named(day_ticks(low, high, days, day_zero), day_zero, false);
  }
  int months = 12 * static_cast<int>(round_step(std::max(1.0, least / 366)));
  for (const int fewer : {6, 3, 2, 1}) {
    if (31 * fewer >= least) months = fewer;
  }
  std::vector<Tick> ticks = month_ticks(low, high, months, day_zero);
  if (ticks.size() < 2) return calendar_ticks(low, high, count + 1, day_zero);
  return named(std::move(ticks), day_zero, months >= 12);
}

}  // namespace

std::vector<Tick> linear_ticks(double low, double high, int count) {
  double step = round_step((high - low) / count);
  // One label alone gives no sense of scale.
  while (multiples(step, low, high).size() < 2) step = round_step(0.4 * step);
  const std::vector<double> values = multiples(step, low, high);
  const double largest = std::max(std::abs(values.front()), std::abs(values.back()));
  return mapped(values, [&](double value) {
    return Tick{value, linear_label(value, step, largest)};
  });
}

std::vector<Tick> log_ticks(double low, double high, int count) {
  const double decades = std::log10(high) - std::log10(low);
  if (decades < 1) return linear_ticks(low, high, std::min(count, 5));
  const int stride = static_cast<int>(std::ceil(decades / (count + 1)));
  const std::vector<int> factors = 3 * decades <= count + 1 ? std::vector{1, 2, 5}
                                   : decades < 2            ? std::vector{1, 3}
                                                            : std::vector{1};
  const bool in_full = low > 1e-4 && high < 1e6;
  std::vector<Tick> ticks;
  for (int exponent = exponent_of(low); exponent <= exponent_of(high); ++exponent) {
    for (const int factor : factors) {
      const double value = factor * std::pow(10, exponent);
      if (exponent % stride != 0 || value < low * (1 - slack) || value > high * (1 + slack))
        continue;
      const std::string power =
          (factor == 1 ? "10" : fmt::format("{}×10", factor)) + superscript(exponent);
      ticks.push_back({value, in_full || exponent == 0 ? plain(value, value) : power});
    }
  }
  return ticks;
}

std::vector<Tick> date_ticks(double low, double high, int count, const TimeAxis& time) {
  constexpr double year_1 = -719162;
  constexpr double year_9999 = 2932532;
  const double first = time.count_at(low, TimeUnit::day);
  const double last = time.count_at(high, TimeUnit::day);
  const Date day_zero = *time.start;
  if (last - first < 1 || day_zero.serial + first < year_1 || day_zero.serial + last > year_9999) {
    return linear_ticks(low, high, count);
  }
  std::vector<Tick> ticks = calendar_ticks(first, last, count, day_zero);
  for (Tick& tick : ticks) tick.value = time.time_at(tick.value, TimeUnit::day);
  return ticks;
}

}  // namespace episteer::report
