#include "table/cells/written_period.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "table/cells/time_words.hpp"
#include "table/cells/words.hpp"

namespace episteer::table {
namespace {

struct Digits {
  int value;
  std::size_t count;
  std::size_t offset;

  [[nodiscard]] bool is_year() const { return count == 4 && can_be_year(value); }
};

/// None if a run is too long for a year and a week.
std::vector<Digits> runs_of_digits(std::string_view text) {
  std::vector<Digits> runs;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!is_digit(text[i])) continue;
    if (i == 0 || !is_digit(text[i - 1])) runs.push_back({0, 0, i});
    if (++runs.back().count > 6) return {};
    runs.back().value = 10 * runs.back().value + (text[i] - '0');
  }
  return runs;
}

/// A letter alone names a unit only beside a year, or as in W07: W1 may be a compartment.
std::optional<Unit> unit_of_label(std::string_view text, const std::vector<Digits>& runs) {
  const std::string label = join(words_of(text), " ");
  const bool has_year = runs.size() == 2;
  if (label == "se" || (label == "w" && (has_year || runs[0].count == 2))) return Unit::week;
  // With one digit, these may be semesters.
  if ((label == "sem" || (label == "s" && has_year)) && runs.back().count == 2) return Unit::week;
  if (label == "m" && has_year) return Unit::month;
  if (label == "fy") return Unit::year;
  const TimeWords words = read_time_words(label);
  return words.strength == TimeWords::Strength::whole ? words.unit : std::nullopt;
}

std::optional<WrittenPeriod> labelled_number(std::string_view text, Digits digits, Unit unit) {
  // "5 years" is an age or a duration, where "5th year" and "5月" are times.
  const std::string_view after = trim(text.substr(digits.offset + digits.count));
  const bool is_ordinal = is_one_of(after.substr(0, 2), {"st", "nd", "rd", "th"});
  if (digits.offset == 0 && is_ascii_letter(after[0]) && !is_ordinal) return {};
  if (std::optional<WrittenPeriod> period = period_of_number(digits.value)) {
    period->unit = unit;
    return period;
  }
  const bool is_negative = text.substr(0, digits.offset).ends_with(" -");
  return WrittenPeriod{.number = is_negative ? -digits.value : digits.value, .unit = unit};
}

std::optional<WrittenPeriod> year_and_number(Digits a, Digits b, std::optional<Unit> unit) {
  const bool is_next_year =
      b.value == (b.count == 4 ? a.value + 1 : (a.value + 1) % 100) && b.count != 3;
  if (a.is_year() && is_next_year && unit.value_or(Unit::year) == Unit::year) {
    return WrittenPeriod{a.value, b.value, b.count == 4 ? Unit::year : unit, true};
  }
  if (b.is_year()) std::swap(a, b);
  if (!a.is_year() || b.count > 2 || b.value > 53) return {};
  if (unit && unit != Unit::week && unit != Unit::month) return {};
  return WrittenPeriod{a.value, b.value, unit};
}

}  // namespace

std::optional<WrittenPeriod> parse_period(std::string_view cell) {
  constexpr std::size_t longest_period = 48;
  if (cell.size() > longest_period) return {};
  const std::string text = folded(cell);
  const std::vector<Digits> runs = runs_of_digits(text);
  if (runs.empty() || runs.size() > 2 || text.find_first_of("<>=+%;|") != std::string::npos)
    return {};
  if (words_of(text).empty()) {
    // Two numbers with only a space between them are two cells.
    const bool is_joined = cell.find('_') != std::string::npos ||
                           text.find_first_of("-/", runs[0].offset) < runs.back().offset;
    return runs.size() == 2 && is_joined ? year_and_number(runs[0], runs[1], {}) : std::nullopt;
  }
  const std::optional<Unit> unit = unit_of_label(text, runs);
  if (!unit) return {};
  return runs.size() == 1 ? labelled_number(text, runs[0], *unit)
                          : year_and_number(runs[0], runs[1], unit);
}

std::optional<WrittenPeriod> period_of_number(double number) {
  if (!can_be_year(number / 100) || number != std::floor(number)) return {};
  const int digits = static_cast<int>(number);
  if (digits % 100 > 53) return {};
  return WrittenPeriod{digits / 100, digits % 100};
}

std::optional<int> year_of_heading(std::string_view cell) {
  const std::string lower = folded(cell.substr(0, cell.find_first_of("[(*")));
  std::string_view text = lower;
  if (text.ends_with(".0")) text.remove_suffix(2);
  const std::vector<Digits> runs = runs_of_digits(text);
  if (runs.size() != 1 || !runs[0].is_year()) return {};
  const bool is_bare =
      is_one_of(trim(text.substr(0, runs[0].offset)), {"", "x", "y", "yr", "year"});
  const bool ends = is_one_of(text.substr(runs[0].offset + 4), {"", "年"});
  return is_bare && ends ? std::optional(runs[0].value) : std::nullopt;
}

std::optional<Date> first_day_of_week(int year, int week, Weeks system) {
  const std::optional<Date> fourth = Date::from({year, 1, 4});
  if (!fourth || week < 1 || week > 53) return {};
  // Day 0 was a Thursday.
  const int into_week = (fourth->serial % 7 + (system == Weeks::iso ? 10 : 11)) % 7;
  const Date first = *fourth + (7 * (week - 1) - into_week);
  return (first + 3).calendar().year == year ? std::optional(first) : std::nullopt;
}

}  // namespace episteer::table
