#include <algorithm>
#include <cmath>
#include <set>

#include "base/text.hpp"
#include "table/cells/number.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/cells/written_period.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

/// How many cells of a column are written in each way.
struct Spellings {
  std::size_t filled = 0;
  std::size_t month_names = 0;
  std::size_t with_year = 0;
  std::size_t seasons = 0;
  std::optional<Unit> label;
  std::multiset<double> numbers;

  void add(std::string_view cell) {
    if (is_missing(cell) || is_label_of_total(cell)) return;
    ++filled;
    const std::optional<double> number = number_of_part(cell);
    if (!number) return;
    numbers.insert(*number);
    month_names += month_of_name(cell).has_value();
    const std::optional<WrittenPeriod> period =
        parse_number(cell).is_number() ? period_of_number(*number) : parse_period(cell);
    if (!period) return;
    with_year += period->year.has_value();
    seasons += period->may_be_season;
    if (period->unit) label = period->unit;
  }
};

}  // namespace

std::optional<double> number_of_part(std::string_view cell) {
  const WrittenNumber number = parse_number(cell);
  if (number.is_number()) return number.with_point ? number.with_point : number.with_comma;
  if (const std::optional<WrittenPeriod> period = parse_period(cell)) return period->number;
  // A year may carry a remark, as 2021* and "2021 (provisional)" do.
  if (const auto year = year_of_heading(cell); year && is_digit(cell.front())) return *year;
  // The heading must say what the letter of W1 or D1 stands for.
  const bool is_lettered = cell.size() > 1 && cell.size() <= 4 &&
                           is_one_of(lower_case(cell.substr(0, 1)), {"d", "j", "w", "s", "m"}) &&
                           std::ranges::all_of(cell.substr(1), is_digit);
  return is_lettered ? first_number_in(cell) : month_of_name(cell);
}

std::optional<TimePart> read_time_part(const Header& header, std::size_t column) {
  Spellings cells;
  for (const SavedRow& row : header.sample) {
    if (row.size() > 1 || header.names.size() == 1) cells.add(row.text(column));
  }
  const std::size_t count = cells.numbers.size();
  if (2 * count <= cells.filled) return {};
  const std::size_t distinct = std::set(cells.numbers.begin(), cells.numbers.end()).size();
  const TimeWords words = read_time_words(header.names[column]);
  TimePart part{
      .column = column,
      .unit = words.unit,
      .strength = words.strength,
      .least = *cells.numbers.begin(),
      .most = *cells.numbers.rbegin(),
      .is_whole = std::ranges::all_of(cells.numbers, [](double x) { return x == std::floor(x); }),
      .repeats = distinct < count};
  const auto settle = [&](std::optional<Unit> unit) {
    part.unit = unit;
    part.strength = TimeWords::Strength::whole;
  };
  part.is_season = cells.seasons == count &&
                   (distinct > 1 || part.most > 12 || words.unit.value_or(Unit::day) == Unit::year);
  part.has_own_year = cells.with_year == count && !part.is_season;
  // In Latin America SE is the semana epidemiológica; further right it is a standard error.
  const bool is_se =
      folded(header.names[column]) == "se" && part.is_whole && (column <= 1 || part.has_own_year);
  if (part.is_season) {
    settle(Unit::year);
  } else if (cells.label || is_se) {
    settle(cells.label.value_or(Unit::week));
  } else if (2 * cells.month_names > count) {
    if (distinct < 3 && words.unit != Unit::month) return {};  // MAR is also Morocco.
    settle(Unit::month);
  } else if (part.has_own_year && (part.most <= 53 || words.unit || column == 0)) {
    settle(words.unit);
  }
  return part;
}

}  // namespace episteer::table
