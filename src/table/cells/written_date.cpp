#include "table/cells/written_date.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_period.hpp"

namespace episteer::table {
namespace {

using Layout = WrittenDate::Layout;
constexpr int no_year = WrittenDate::no_year;

/// In English, French, German, Spanish, Portuguese, Italian, Dutch, Indonesian and Russian, as
/// `folded` spells them.
constexpr std::array<std::string_view, 12> month_names = {
    " january janvier januar enero janeiro gennaio januari январь",
    " february fevrier februar febrero fevereiro febbraio februari февраль",
    " march mars marz mrz marzo marco maart mrt maret март",
    " april avril abril aprile апрель",
    " may mai mayo maio maggio mei май",
    " june juin juni junio junho giugno июнь",
    " july juillet juli julio julho luglio июль",
    " august aout agosto augustus agustus август",
    " september septembre septiembre setembro settembre сентябрь",
    " october octobre oktober octubre outubro ottobre октябрь",
    " november novembre noviembre novembro ноябрь",
    " december decembre dezember diciembre dezembro dicembre desember декабрь"};

struct Field {
  int value = 0;
  std::size_t digits = 0;  ///< 0 for the name of a month.

  [[nodiscard]] bool is_year() const { return digits == 4; }
  [[nodiscard]] bool is_short() const { return digits == 1 || digits == 2; }
  [[nodiscard]] bool is_month_name() const { return digits == 0; }
};

int full_year(int year) {
  return year < 0 || year >= 100 ? year : year + (year < 50 ? 2000 : 1900);
}
bool is_letter(char c) { return c >= 'a' && c <= 'z'; }

std::optional<int> month_named(std::string_view word) {
  if (word.size() < 3 || word == "jui") return {};
  const std::string start = ' ' + std::string(word);
  for (int month = 0; month < 12; ++month) {
    if (month_names[month].find(start) != std::string_view::npos) return month + 1;
  }
  return {};
}

/// Ordinal endings, weekdays, and the X that R puts before a date in a header.
bool is_filler(std::string_view word) {
  constexpr std::string_view weekdays = " monday tuesday wednesday thursday friday saturday sunday";
  return is_one_of(word, {"st", "nd", "rd", "th", "of", "de", "er", "x", "w"}) ||
         (word.size() >= 3 && weekdays.find(' ' + std::string(word)) != std::string_view::npos);
}

/// Takes a time of day, and any zone, off the end. Returns whether it was other than midnight.
bool take_clock(std::string_view& text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos || colon == 0) return false;
  const std::size_t before = text.find_last_not_of("0123456789", colon - 1);
  if (before == std::string_view::npos || (text[before] != ' ' && text[before] != 't'))
    return false;
  const std::string_view clock = text.substr(before + 1);
  text = text.substr(0, before);
  const std::size_t after_zeros = clock.find_first_not_of("0:.");
  return after_zeros != std::string_view::npos && is_digit(clock[after_zeros]);
}

/// The numbers and month names of the text; none if it holds anything else.
std::vector<Field> fields_of(std::string_view text) {
  std::vector<Field> fields;
  while (!text.empty()) {
    const auto run = [&](auto belongs) {
      return text.substr(0, std::ranges::find_if_not(text, belongs) - text.begin());
    };
    std::size_t length = 1;
    if (const std::string_view digits = run(is_digit); !digits.empty()) {
      if (digits.size() > 4) return {};
      Field& field = fields.emplace_back(Field{.digits = length = digits.size()});
      for (const char digit : digits) field.value = 10 * field.value + (digit - '0');
    } else if (const std::string_view word = run(is_letter); !word.empty()) {
      const std::optional<int> month = month_named(word);
      if (!month && !is_filler(word)) return {};
      if (month) fields.push_back({*month});
      length = word.size();
    } else if (text.starts_with("年") || text.starts_with("月") || text.starts_with("日")) {
      length = std::string_view("年").size();
    } else if (text.find_first_of(" -/.,") != 0) {
      return {};
    }
    text.remove_prefix(length);
  }
  return fields;
}

WrittenDate year_first(int year, int month, int day) {
  return {Layout::year_first, {full_year(year), month, day}};
}

std::optional<WrittenDate> from_three(Field a, Field b, Field c) {
  if (a.is_year() && !b.is_year() && c.is_short()) return year_first(a.value, b.value, c.value);
  if (!c.is_year() && c.digits != 2) return {};
  if (a.is_month_name() && b.is_short()) return year_first(c.value, a.value, b.value);
  if (a.is_short() && b.is_month_name()) return year_first(c.value, b.value, a.value);
  if (!a.is_short() || !b.is_short()) return {};
  const bool year_may_lead = a.digits == 2 && c.digits == 2;
  return WrittenDate{year_may_lead ? Layout::short_year : Layout::year_last,
                     {a.value, b.value, full_year(c.value)}};
}

/// A day of an ISO 8601 week, from 1 for its Monday.
std::optional<WrittenDate> from_week(int year, int week, int weekday, Unit unit) {
  const std::optional<Date> monday = first_day_of_week(year, week, Weeks::iso);
  if (!monday || weekday < 1 || weekday > 7) return {};
  const CalendarDay day = (*monday + (weekday - 1)).calendar();
  return WrittenDate{Layout::year_first, {day.year, day.month, day.day}, unit};
}

/// Mar-20 or 20-Mar: a day without its year, or a month with one.
WrittenDate day_or_month(Field month, Field number, std::string_view text) {
  WrittenDate date = year_first(no_year, month.value, number.value);
  date.may_be_month = number.digits == 2 && text.find('-') != std::string_view::npos;
  date.has_day_first = is_digit(text.front());
  return date.may_be_month && !date.read(DateOrder::ymd) ? date.as_month() : date;
}

std::optional<WrittenDate> from_two(Field a, Field b, std::string_view text) {
  if (b.is_year()) std::swap(a, b);
  if (a.is_year()) {
    const bool is_week = b.is_short() && has_word(text, {"w"});
    if (is_week) return from_week(a.value, b.value, 1, Unit::week);
    if (b.digits != 2 && !b.is_month_name()) return {};
    return WrittenDate{Layout::year_first, {a.value, b.value, 1}, Unit::month};
  }
  if (a.is_month_name() && b.is_short()) return day_or_month(a, b, text);
  if (a.is_short() && b.is_month_name()) return day_or_month(b, a, text);
  // 5-9 is an age group and 5.9 a number.
  const bool is_marked_as_date = text.find('/') != std::string_view::npos || text.ends_with('.');
  if (!a.is_short() || !b.is_short() || !is_marked_as_date) return {};
  return WrittenDate{Layout::year_last, {a.value, b.value, no_year}};
}

}  // namespace

WrittenDate WrittenDate::as_month() const {
  return {
      .fields = {full_year(fields[2]), fields[1], 1}, .unit = Unit::month, .has_short_year = true};
}

std::optional<Date> WrittenDate::read(DateOrder order) const {
  const auto [a, b, c] = fields;
  const auto date = [](int year, int month, int day) {
    return Date::from({year == no_year ? leap_year : year, month, day});
  };
  if (layout == Layout::year_first) return date(a, b, c);
  if (order == DateOrder::dmy) return date(c, b, a);
  if (order == DateOrder::mdy) return date(c, a, b);
  return layout == Layout::short_year ? date(full_year(a), b, c % 100) : std::nullopt;
}

std::optional<WrittenDate> parse_date(std::string_view cell) {
  constexpr std::size_t longest_date = 64;
  if (cell.size() > longest_date) return {};
  if (const std::optional<Date> iso = Date::from_iso(cell)) {
    const CalendarDay day = iso->calendar();
    return year_first(day.year, day.month, day.day);
  }
  const std::string lower = folded(cell);
  std::string_view text = lower;
  const bool has_clock = take_clock(text);
  const std::vector<Field> fields = fields_of(text);
  std::optional<WrittenDate> date;
  if (fields.size() == 3 && has_word(text, {"w"})) {
    if (fields[0].is_year())
      date = from_week(fields[0].value, fields[1].value, fields[2].value, Unit::day);
  } else if (fields.size() == 3) {
    date = from_three(fields[0], fields[1], fields[2]);
    if (date) date->has_short_year = std::ranges::none_of(fields, &Field::is_year);
  }
  if (fields.size() == 2) date = from_two(fields[0], fields[1], text);
  const auto is_real = [&](DateOrder order) { return date->read(order).has_value(); };
  if (!date || std::ranges::none_of(date_orders, is_real)) return {};
  date->has_clock = has_clock;
  return date;
}

std::optional<int> month_of_name(std::string_view cell) {
  if (cell.ends_with('.')) cell.remove_suffix(1);
  if (const std::optional<int> number = first_number_in(cell)) {
    const std::vector<std::string> words = words_of(cell);
    const bool is_one_number = std::ranges::count_if(cell, is_digit) <= 2 && is_digit(cell[0]);
    return is_one_number && words.size() == 1 && month_named(words[0]) == number ? number
                                                                                 : std::nullopt;
  }
  if (cell.size() > 36 || cell.find(' ') != std::string_view::npos) return {};
  return month_named(folded(cell));
}

int earliest_short_year(const std::set<int>& years) {
  int earliest = *years.begin();
  int before = *years.rbegin() - 100;
  int longest_gap = 0;
  for (const int year : years) {
    if (year - before > longest_gap) earliest = year;
    longest_gap = std::max(longest_gap, year - before);
    before = year;
  }
  return earliest;
}

std::optional<Date> date_of_serial(double serial) {
  constexpr int serial_of_1970 = 25569;
  constexpr double half_a_second = 0.5 / 86400;  // Sums of fractions fall just short of midnight.
  if (!(serial >= 61 && serial <= 2958465)) return {};
  return Date{static_cast<int>(serial + half_a_second) - serial_of_1970};
}

}  // namespace episteer::table
