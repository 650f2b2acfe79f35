#include <algorithm>
#include <functional>
#include <set>

#include "table/cells/number.hpp"
#include "table/cells/time_words.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/cells/written_period.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

using Columns = std::vector<std::size_t>;

/// The columns of `row` that hold dates, if it has several and the next row has numbers for them.
Columns dates_across(const SavedRow& row, const SavedRow& next) {
  Columns columns;
  std::size_t numbers = 0;
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (row.kind(i) != Kind::date) continue;
    if (next.kind(i) == Kind::date) return {};
    columns.push_back(i);
    numbers += next.kind(i) == Kind::number;
  }
  const bool is_header = columns.size() > 1 + row.count(Kind::number) && numbers > 0;
  return is_header ? columns : Columns();
}

/// The columns of `row` that hold years, if those are all its values and run one way.
Columns years_across(const SavedRow& row) {
  Columns columns;
  std::set<bool> directions;
  int before = 0;
  for (std::size_t i = 0; i < row.size(); ++i) {
    const std::optional<int> year = year_of_heading(row.text(i));
    if (!year && is_value(row.kind(i))) return {};
    if (!year) continue;
    if (*year == before || (before != 0 && std::abs(*year - before) > 25)) return {};
    if (before != 0) directions.insert(*year > before);
    before = *year;
    columns.push_back(i);
  }
  // With no label before them, they could be a first row of data.
  return directions.size() == 1 && (columns[0] > 0 || columns.size() > 2) ? columns : Columns();
}

bool names_time(std::string_view name) {
  return is_time_name(name) || read_time_words(name).strength != TimeWords::Strength::passing;
}

/// "Week,1,2,3" above "Cases,5,8,13".
Columns numbers_across(const SavedRow& row, const SavedRow& next) {
  if (row.size() < 4 || row.kind(0) != Kind::text || next.kind(0) != Kind::text) return {};
  if (!names_time(row.text(0)) || row.count(Kind::number) + 1 < row.size()) return {};
  Columns columns;
  for (std::size_t i = 1; i < row.size(); ++i) columns.push_back(i);
  return columns;
}

/// In "Week,2019,2020" the years name series, and the time runs down.
bool has_time_down(const SavedRow& row, const SavedRow& next, const Columns& across) {
  for (std::size_t i = 0; i < across.front(); ++i) {
    if (next.kind(i) == Kind::date && (i == 0 || names_time(row.text(i)))) return true;
    const bool is_part = next.kind(i) == Kind::number || month_of_name(next.text(i));
    if (is_part && names_time(row.text(i))) return true;
  }
  return false;
}

/// Whether a row gives these columns a name each, so that what stands below it is data.
bool names_each(const SavedRow& row, const Columns& columns) {
  std::set<std::string_view> names;
  for (const std::size_t column : columns) {
    if (row.kind(column) == Kind::text) names.insert(row.text(column));
  }
  return names.size() == columns.size();
}

}  // namespace

std::optional<TimesAcross> find_times_across(std::span<const SavedRow> head) {
  if (head.back().kind(0) == Kind::date) return {};
  bool is_above_data = true;
  for (std::size_t i = 0; i + 1 < head.size(); ++i) {
    const SavedRow& row = head[i];
    const SavedRow& next = head[i + 1];
    TimesAcross across{i, dates_across(row, next)};
    if (!across.columns.empty()) {
      const std::optional<WrittenDate> date = parse_date(row.text(across.columns[0]));
      if (date && date->unit == Unit::day) return across;
    }
    if (across.columns.empty() && is_above_data) across = {i, years_across(row), Unit::year};
    if (across.columns.empty() && is_above_data) {
      across = {i, numbers_across(row, next), read_time_words(row.text(0)).unit};
    }
    is_above_data = is_above_data && row.count(Kind::number) < 2;
    if (across.columns.empty() || has_time_down(row, next, across.columns)) continue;
    const auto is_header = [&](const SavedRow& above) { return names_each(above, across.columns); };
    if (std::ranges::none_of(head.first(i), is_header)) return across;
  }
  return {};
}

}  // namespace episteer::table
