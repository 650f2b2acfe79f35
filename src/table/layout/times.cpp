
#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/number.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

using Columns = std::vector<std::size_t>;

Columns columns_where(const Header& header, const std::function<bool(std::size_t)>& is_wanted) {
  Columns columns;
  for (std::size_t i = 0; i < header.names.size(); ++i) {
    if (is_wanted(i)) columns.push_back(i);
  }
  return columns;
}

bool has_word(std::string_view name, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(split(folded(name), ' '),
                             [&](auto& word) { return is_one_of(word, words); });
}

bool names_date(std::string_view name) {
  return folded(name).starts_with("date") || has_word(name, {"date"});
}

bool names_days(std::string_view name) {
  return folded(name).find("day") != std::string::npos || has_word(name, {"jour", "dia", "tag"});
}

bool names_years(std::string_view name) {
  return folded(name).find("year") != std::string::npos ||
         has_word(name, {"yr", "annee", "jahr", "ano", "anno"});
}

bool names_other_unit(std::string_view name) {
  const std::string words = folded(name);
  return std::ranges::any_of(std::array{"hour", "week", "month", "year"}, [&](const char* unit) {
    return words.find(unit) != std::string::npos;
  });
}

bool can_be_same_day(const WrittenDate& a, const WrittenDate& b) {
  const bool compare_years = a.has_year() && b.has_year();
  const auto day = [&](const WrittenDate& date, DateOrder order) {
    const std::optional<Date> read = date.read(order);
    return read ? read->iso().substr(compare_years ? 0 : 5) : "";
  };
  return std::ranges::any_of(date_orders, [&](DateOrder one) {
    return a.read(one) && std::ranges::any_of(date_orders, [&](DateOrder other) {
             return day(a, one) == day(b, other);
           });
  });
}

bool give_same_days(const Header& header, std::size_t one, std::size_t other) {
  return std::ranges::all_of(header.sample, [&](const SavedRow& row) {
    const std::optional<WrittenDate> a = parse_date(row.text(one));
    const std::optional<WrittenDate> b = parse_date(row.text(other));
    return !a || !b || can_be_same_day(*a, *b);
  });
}

/// Highest for a column whose dates need neither a year nor an order to be given.
int clarity(const Header& header, std::size_t column) {
  int score = 0;
  for (const SavedRow& row : header.sample) {
    const std::optional<WrittenDate> date = parse_date(row.text(column));
    if (!date) continue;
    score += (date->has_year() ? 2 : 0) + (date->layout == WrittenDate::Layout::year_first ? 1 : 0);
  }
  return score;
}

[[noreturn]] void reject_choice(File& file, const Header& header, const Columns& columns,
                                std::string_view cause) {
  std::vector<std::string> names;
  for (const std::size_t column : columns) names.push_back(header.names[column]);
  file.reject(
      fmt::format("{} {}", cause, first_few(names)),
      "name the column of dates or days, as in " + file.format().option("time", names.front()));
}

std::size_t choose_date_column(File& file, const Header& header, const Columns& columns) {
  const auto agrees = [&](std::size_t other) { return give_same_days(header, columns[0], other); };
  if (std::ranges::all_of(columns, agrees)) {
    return std::ranges::max(columns, {},
                            [&](std::size_t column) { return clarity(header, column); });
  }
  const auto is_called_time = [&](std::size_t column) {
    return is_time_name(header.names[column]);
  };
  if (std::ranges::count_if(columns, is_called_time) != 1) {
    reject_choice(file, header, columns, "there are different dates in the columns");
  }
  const std::size_t chosen = *std::ranges::find_if(columns, is_called_time);
  file.note(fmt::format("Of several columns of dates, took {} for the time.",
                        in_quotes(header.names[chosen])));
  return chosen;
}

/// Whether the column goes up or down in equal steps, as days do and counts do not.
bool counts_evenly(const Header& header, std::size_t column) {
  std::set<double> steps;
  std::optional<double> before;
  for (const SavedRow& row : header.sample) {
    const std::optional<double> value = parse_number(row.text(column)).with_point;
    if (before && value) steps.insert(std::round((*value - *before) * 1e6));
    before = value;
  }
  return steps.size() == 1 && !steps.contains(0);
}

std::size_t choose_number_column(File& file, const Header& header) {
  const auto holds_numbers = [&](std::size_t i) {
    return header.count(i, Kind::number) > header.count(i, Kind::text);
  };
  // A column called "date" is the time whatever it holds, and its cells can then be faulted.
  Columns found = columns_where(header, [&](std::size_t i) { return names_date(header.names[i]); });
  if (found.empty()) {
    found = columns_where(
        header, [&](std::size_t i) { return holds_numbers(i) && is_time_name(header.names[i]); });
  }
  if (found.size() == 1) return found.front();
  if (!found.empty()) reject_choice(file, header, found, "the time could be any of the columns");
  const Columns named =
      columns_where(header, [&](std::size_t i) { return !header.names[i].empty(); });
  if (named.empty()) file.reject("no column has a name");
  const std::size_t first = named.front();
  const bool is_like_time = header.line == 0 || counts_evenly(header, first) ||
                            has_word(header.names[first], {"day", "days", "time"});
  if (!holds_numbers(first) || !is_like_time) {
    reject_choice(file, header, named, "there is no column of dates or days among");
  }
  file.note(
      fmt::format("Took the first column, {}, for the time.", in_quotes(header.names[first])));
  return first;
}

/// A way in which programs write a date as one number. No study counts its days that high.
struct NumberedDates {
  double least;
  double most;
  std::string_view description;
  std::optional<Date> (*read)(double);
};

constexpr std::array<NumberedDates, 4> numbered_dates = {{
    {20'000, 73'050, "a spreadsheet's serial numbers", date_of_serial},
    {1500'01'01, 2199'12'31, "dates written YYYYMMDD",
     [](double number) {
       const int digits = static_cast<int>(number);
       return Date::from({digits / 10'000, digits / 100 % 100, digits % 100});
     }},
    {1e8, 5e9, "seconds since 1970, in UTC",
     [](double seconds) { return std::optional(Date{static_cast<int>(seconds / 86'400)}); }},
    {1e11, 5e12, "milliseconds since 1970, in UTC",
     [](double count) { return std::optional(Date{static_cast<int>(count / 86'400'000)}); }},
}};

/// Rejects numbers that could as well be years as days.
bool are_calendar_years(File& file, const Cells& cells, const std::vector<double>& values) {
  if (names_days(cells.name())) return false;
  const auto has_four_digits = [](double number) { return number >= 1000 && number <= 9999; };
  if (names_years(cells.name()) && std::ranges::all_of(values, has_four_digits)) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i] == std::floor(values[i])) continue;
      file.reject(cells.position(i), in_quotes(cells[i].text) + " is not a whole year",
                  "write the times as dates, or count them from 0");
    }
    return true;
  }
  if (!std::ranges::all_of(values, looks_like_year)) return false;
  file.reject(
      cells.position(0),
      fmt::format("the numbers in {} could be calendar years or days", in_quotes(cells.name())),
      "head the column 'year' or 'day', to say which");
}

Times from_years(File& file, const Cells& cells, std::vector<double> years) {
  for (double& year : years) year = Date::from({static_cast<int>(year), 1, 1})->serial;
  file.note(fmt::format("Read the numbers in {} as calendar years, each dated by its first day.",
                        in_quotes(cells.name())));
  return {std::move(years), true, Unit::year};
}

Times from_numbers(File& file, const Cells& cells) {
  std::vector<double> values = to_numbers(file, cells);
  if (are_calendar_years(file, cells, values)) return from_years(file, cells, std::move(values));
  const auto [least, most] = std::ranges::minmax(values);
  for (const NumberedDates& way : numbered_dates) {
    if (least < way.least || most > way.most) continue;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::optional<Date> date = way.read(values[i]);
      if (!date) file.reject(cells.position(i), in_quotes(cells[i].text) + " is not a date");
      values[i] = date->serial;
    }
    file.note(
        fmt::format("Read the numbers in {} as {}.", in_quotes(cells.name()), way.description));
    return {std::move(values), true};
  }
  if (names_other_unit(cells.name()) || names_date(cells.name())) {
    file.note(
        fmt::format("The numbers in {} are used as they stand: a step of 1 is one day of a model.",
                    in_quotes(cells.name())));
  }
  return {std::move(values), false};
}

}  // namespace

std::vector<std::size_t> find_time_columns(File& file, const Header& header,
                                           const std::string& name) {
  if (!name.empty()) return {column_named(file, header.names, name)};
  const Columns dated = columns_where(header, [&](std::size_t i) {
    return header.count(i, Kind::date) >
           header.count(i, Kind::number) + header.count(i, Kind::text) / 2;
  });
  if (!dated.empty()) return {choose_date_column(file, header, dated)};
  Columns parts;
  for (const std::string_view part : {"year", "month", "day"}) {
    if (const auto column = find_column(header.names, part)) parts.push_back(*column);
  }
  if (parts.size() == 3 && std::ranges::none_of(header.names, names_date)) return parts;
  return {choose_number_column(file, header)};
}

Times to_times(File& file, const Cells& cells, const SeriesOptions& options) {
  std::size_t numbers = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) numbers += kind_of(cells[i].text) == Kind::number;
  if (2 * numbers > cells.size()) return from_numbers(file, cells);
  const DateColumn column = to_dates(file, cells, options);
  Times times{.dated = true, .unit = column.unit};
  for (const Date date : column.dates) times.values.push_back(date.serial);
  return times;
}

}  // namespace episteer::table
