// Quarters and fortnights: parts of a year that are no unit of time.

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/number.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

constexpr int quarters_a_year = 4;
constexpr int fortnights_a_year = 26;

/// How many of the periods that a heading names make a year; 0 for any other heading.
int parts_of_year(std::string_view name) {
  if (has_word(name, {"quarter", "qtr", "quartal", "trimestre", "kwartaal"}))
    return quarters_a_year;
  return has_word(name, {"biweek", "fortnight"}) ? fortnights_a_year : 0;
}

/// "2020-Q1", "Q1 2020", "1st quarter 2020", "2020T1" or "Q1".
std::optional<WrittenPeriod> parse_quarter(std::string_view cell) {
  constexpr std::size_t longest_quarter = 32;
  if (cell.size() > longest_quarter) return {};
  std::vector<std::string> words = words_of(cell);
  std::erase_if(words, [](auto& word) { return is_one_of(word, {"st", "nd", "rd", "th", "er"}); });
  if (words.size() != 1) return {};
  std::string digits(cell);
  std::ranges::replace_if(digits, std::not_fn(is_digit), ' ');
  WrittenPeriod period;
  for (const std::string& run : split(digits, ' ')) {
    if (run.empty()) continue;
    if (run.size() == 1 && run != "0" && period.number == 0) {
      period.number = run[0] - '0';
    } else if (period.year || !(period.year = year_of_heading(run))) {
      return {};
    }
  }
  const bool is_labelled = words[0] == "q" || (words[0] == "t" && period.year) ||
                           parts_of_year(words[0]) == quarters_a_year;
  return is_labelled && period.number > 0 ? std::optional(period) : std::nullopt;
}

Date first_day_of_part(int year, int number, int parts) {
  if (parts == quarters_a_year) return *Date::from({year, 3 * number - 2, 1});
  return *Date::from({year, 1, 1}) + 14 * (number - 1);
}

}  // namespace

std::optional<TimeColumns> find_divisions(const Header& header, std::optional<std::size_t> years) {
  for (std::size_t i = 0; i < header.names.size(); ++i) {
    const int parts = parts_of_year(header.names[i]);
    std::size_t with_year = 0;
    std::size_t without = 0;
    for (const SavedRow& row : header.sample) {
      const std::optional<WrittenPeriod> quarter = parse_quarter(row.text(i));
      const int number = whole_number(row.text(i)).value_or(0);
      if (quarter && quarter->year) {
        ++with_year;
      } else if (quarter || (number >= 1 && number <= parts)) {
        ++without;
      }
    }
    if (2 * with_year > header.sample.size()) return TimeColumns{i};
    if (2 * without > header.sample.size() && years) return TimeColumns{i, {}, years};
  }
  return {};
}

std::optional<Times> date_divisions(File& file, const TimeCells& time) {
  const Cells& cells = time.cells;
  const std::optional<WrittenPeriod> first = parse_quarter(cells[0].text);
  const int parts = first ? quarters_a_year : parts_of_year(cells.name());
  if (parts == 0 || time.months || !(time.years || (first && first->year))) return {};
  const std::string_view word = parts == quarters_a_year ? "quarter" : "fortnight";
  std::vector<Date> dates;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    WrittenPeriod period =
        parse_quarter(cells[i].text)
            .value_or(WrittenPeriod{{}, whole_number(cells[i].text).value_or(0)});
    if (period.number < 1 || period.number > parts || !(period.year || time.years)) {
      file.reject(cells.position(i), fmt::format("{} is not a {}, from 1 to {}, of a known year",
                                                 in_quotes(cells[i].text), word, parts));
    }
    if (!period.year) period.year = year_of_heading((*time.years)[i].text);
    if (!period.year) {
      file.reject(time.years->position(i),
                  in_quotes((*time.years)[i].text) + " is not a calendar year of four digits",
                  fmt::format("write the year in full, or give the first day of each {}", word));
    }
    dates.push_back(first_day_of_part(*period.year, period.number, parts));
  }
  const std::string headings = cells.name() + ' ' + (time.years ? time.years->name() : "");
  if (has_word(headings, {"fiscal", "financial", "fy"}))
    file.warn(
        fmt::format("The {}s were counted from January, but a financial year may begin in "
                    "another month. If it does, give the first day of each as a date.",
                    word));
  file.describe(fmt::format("Dated each {} by its first day, counting from 1 January.", word));
  Times times = dated_times(dates, parts == quarters_a_year ? Unit::month : Unit::week);
  times.parts_of_year = parts;
  return times;
}

Date start_of_next_part(Date first, int parts) {
  const CalendarDay day = first.calendar();
  const int number = parts == quarters_a_year ? (day.month + 2) / 3
                                              : (first - *Date::from({day.year, 1, 1})) / 14 + 1;
  return number == parts ? *Date::from({day.year + 1, 1, 1})
                         : first_day_of_part(day.year, number + 1, parts);
}

}  // namespace episteer::table
