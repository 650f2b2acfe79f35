#include <algorithm>
#include <climits>
#include <map>

#include <fmt/format.h>

#include "table/cells/number.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/layout/layout.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

using Columns = std::vector<std::size_t>;

constexpr const char* date_name = "date";
constexpr const char* value_name = "value";

bool contains(const Columns& columns, std::size_t column) {
  return std::ranges::find(columns, column) != columns.end();
}

std::string fewer_rows_hint(const File& file) {
  return "keep fewer rows, as in " + file.format().where_option("COLUMN", "VALUE");
}

Budget series_budget(const File& file) { return {file, limits::kept_cells, fewer_rows_hint(file)}; }

Columns wanted_columns(File& file, const Header& header, const SeriesOptions& options,
                       Columns taken) {
  Columns columns;
  for (const std::string& name : options.columns) {
    columns.push_back(column_named(file, header.names, name));
  }
  if (!columns.empty()) return columns;
  for (const Condition& condition : options.where) {
    taken.push_back(column_named(file, header.names, condition.column));
  }
  for (std::size_t i = 0; i < header.names.size(); ++i) {
    if (!header.names[i].empty() && !contains(taken, i)) columns.push_back(i);
  }
  return columns;
}

Cell unless_missing(const File& file, Cell cell) {
  return file.is_marked_missing(cell.text) ? Cell{} : cell;
}

/// A table may give a year only in its first row, or in one merged cell.
void add_coarse_part(File& file, Cells& cells, const Row& row, std::size_t column, bool has_time) {
  if (!row[column].text.empty() || cells.size() == 0) return cells.add(row, column);
  const std::string above(cells[cells.size() - 1].text);
  cells.add({above}, {row.line, static_cast<unsigned>(column)});
  if (has_time)
    file.note(
        fmt::format("Filled the empty cells of {} from the row above.", in_quotes(cells.name())));
}

void add_time(File& file, TimeCells& time, const Row& row, const TimeColumns& columns) {
  // A mark such as 99 is for values: it may be a real day.
  const Cell cell = row[columns.finest];
  const bool is_missing = file.is_marked_missing(cell.text) && kind_of(cell.text) != Kind::number;
  time.cells.add(is_missing ? Cell{} : cell, {row.line, static_cast<unsigned>(columns.finest)});
  if (columns.year) add_coarse_part(file, *time.years, row, *columns.year, !cell.text.empty());
  if (columns.month) add_coarse_part(file, *time.months, row, *columns.month, !cell.text.empty());
}

/// Stops the reading of a table that has too many times. Where rows are merged, only a whole number
/// beyond all the earlier ones is sure to be a further time.
class TimeLimit {
 public:
  TimeLimit(File& file, const SeriesOptions& options)
      : file_(file), most_(options.most_rows), merges_(options.sum || options.count) {}

  void add(std::string_view time) {
    if ((merges_ && !is_new(time)) || ++count_ <= most_) return;
    std::string hint = fewer_rows_hint(file_);
    if (!merges_)
      hint += "; or add up the rows of each time with " + file_.format().option("sum", "");
    file_.reject(fmt::format("it has more than {} {}, which are too many for this use", most_,
                             merges_ ? "different times" : "rows of values"),
                 hint);
  }

 private:
  bool is_new(std::string_view time) {
    const std::optional<int> number = whole_number(time);
    if (!number || (*number >= lowest_ && *number <= highest_)) return false;
    lowest_ = std::min(lowest_, *number);
    highest_ = std::max(highest_, *number);
    return true;
  }

  File& file_;
  std::size_t most_;
  bool merges_;
  std::size_t count_ = 0;
  int lowest_ = INT_MAX;
  int highest_ = INT_MIN;
};

/// One time a row.
Selection select_down(File& file, const Header& header, const SeriesOptions& options) {
  const TimeColumns time = find_time_columns(file, header, options);
  const Columns parts = time.all();
  const Columns columns = options.count ? Columns() : wanted_columns(file, header, options, parts);
  const std::string& heading = header.names[time.finest];
  Selection selection{parts.size() == 1 && !heading.empty() ? heading : date_name,
                      {Cells(heading.empty() ? date_name : heading), time.unit}};
  selection.time.headings = header.names;
  if (time.year) selection.time.years.emplace(header.names[*time.year]);
  if (time.month) selection.time.months.emplace(header.names[*time.month]);
  for (const std::size_t column : columns) selection.values.emplace_back(header.names[column]);
  if (options.count) selection.values.emplace_back(std::string(count_name));
  Budget budget = series_budget(file);
  TimeLimit limit(file, options);
  for_each_row(file, header, options.where, [&](const Row& row) {
    const auto has_value = [&](std::size_t column) {
      return has_digit(unless_missing(file, row[column]).text);
    };
    if (options.most_rows != SIZE_MAX && std::ranges::all_of(columns, has_value))
      limit.add(row[time.finest].text);
    add_time(file, selection.time, row, time);
    if (time.year) budget.spend((*selection.time.years)[selection.time.cells.size() - 1]);
    if (time.month) budget.spend((*selection.time.months)[selection.time.cells.size() - 1]);
    budget.spend(row[time.finest]);
    if (options.count) return selection.values[0].add({"1"}, {row.line});
    if (row.is_total()) selection.lines_of_totals.push_back(row.line);
    for (std::size_t i = 0; i < columns.size(); ++i) {
      budget.spend(row[columns[i]]);
      selection.values[i].add(unless_missing(file, row[columns[i]]),
                              {row.line, static_cast<unsigned>(columns[i])});
    }
  });
  return selection;
}

/// With dates across and one label before them, each row is a series, and the label is its name.
bool has_named_rows(const Header& header) {
  return header.date_columns.front() == 1 && header.count(0, Kind::text) > 0;
}

void add_dates(Cells& time, const Header& header, Budget& budget) {
  for (const std::size_t column : header.date_columns) {
    budget.spend({header.names[column]});
    time.add({header.names[column]}, {header.line, static_cast<unsigned>(column)});
  }
}

void add_values(const File& file, Cells& cells, const Row& row, const Header& header,
                Budget& budget) {
  for (const std::size_t column : header.date_columns) {
    budget.spend(row[column]);
    cells.add(unless_missing(file, row[column]), {row.line, static_cast<unsigned>(column)});
  }
}

Selection select_named_rows(File& file, const Header& header, const SeriesOptions& options) {
  Selection selection{date_name, {Cells(date_name), header.unit_across}};
  Budget budget = series_budget(file);
  add_dates(selection.time.cells, header, budget);
  std::vector<Cells> rows;
  std::vector<std::string> names;
  for_each_row(file, header, options.where, [&](const Row& row) {
    if (row[0].text.empty() ||
        (!options.columns.empty() && !find_column(options.columns, row[0].text)))
      return;
    if (rows.size() == limits::columns) {
      file.reject(fmt::format("there are more than the limit of {} series", limits::columns),
                  fewer_rows_hint(file));
    }
    add_values(file, rows.emplace_back(names.emplace_back(row[0].text)), row, header, budget);
  });
  for (const std::string& name : options.columns) {
    if (!find_column(names, name)) column_named(file, selectable_names(file, header), name);
    selection.values.push_back(rows[column_named(file, names, name)]);
  }
  if (options.columns.empty()) selection.values = std::move(rows);
  return selection;
}

/// One time a column. The rows go one after another into a single column of values.
Selection select_across(File& file, const Header& header, const SeriesOptions& options) {
  if (options.count)
    file.reject("the dates run across the header, so the rows are not cases to count");
  file.describe("The dates run across the header.");
  const std::vector<std::string> only_value = {value_name};
  if (has_named_rows(header) && !options.sum && !find_column(options.columns, value_name)) {
    return select_named_rows(file, header, options);
  }
  for (const std::string& name : options.columns) column_named(file, only_value, name);
  Selection selection{date_name, {Cells(date_name), header.unit_across}, {Cells(value_name)}};
  Budget budget = series_budget(file);
  for_each_row(file, header, options.where, [&](const Row& row) {
    add_dates(selection.time.cells, header, budget);
    add_values(file, selection.values[0], row, header, budget);
    if (row.is_total()) selection.lines_of_totals.push_back(row.line);
  });
  selection.values.resize(std::max<std::size_t>(options.columns.size(), 1), selection.values[0]);
  return selection;
}

/// A mistyped date among the others would otherwise pass for the name of a column.
void check_dates_across(File& file, const Header& header) {
  for (std::size_t i = header.date_columns.front(); i < header.date_columns.back(); ++i) {
    if (header.names[i].empty() || std::ranges::binary_search(header.date_columns, i)) continue;
    file.reject({header.line, static_cast<unsigned>(i)},
                in_quotes(header.names[i]) + " is not a date, though the columns around it are");
  }
}

void keep_only(Selection& selection, const std::vector<bool>& is_kept) {
  TimeCells& time = selection.time;
  time.cells = time.cells.only(is_kept);
  if (time.years) time.years = time.years->only(is_kept);
  if (time.months) time.months = time.months->only(is_kept);
  for (Cells& cells : selection.values) cells = cells.only(is_kept);
}

/// Leaves out totals, footnotes, repeated headers and rows whose time is missing. A cell with
/// digits in a row with numbers stays: it was meant for a time, and is an error if it is none.
void drop_rows_without_time(File& file, Selection& selection, bool are_cases) {
  const Cells& time = selection.time.cells;
  std::vector<bool> is_kept(time.size(), true);
  Tally dropped;
  Tally lost;
  std::string first_lost;
  for (std::size_t i = 0; i < time.size(); ++i) {
    const std::string_view text = time[i].text;
    if (is_value(kind_of(text)) || (selection.time.unit == Unit::month && month_of_name(text)))
      continue;
    const auto has_number = [&](const Cells& cells) {
      return kind_of(cells[i].text) == Kind::number;
    };
    const bool is_data =
        !text.starts_with('#') && std::ranges::any_of(selection.values, has_number);
    is_kept[i] = is_data && (has_digit(text) || text.starts_with('='));
    if (is_kept[i]) continue;
    dropped.add(time.position(i).line);
    if (!is_data || is_label_of_total(text) || (text.empty() && !are_cases)) continue;
    if (lost.count == 0) first_lost = text;
    lost.add(time.position(i).line);
  }
  if (dropped.count == 0) return;
  if (dropped.count == time.size()) {
    file.reject(time.position(0),
                fmt::format("the column {} has no dates or days", in_quotes(time.name())));
  }
  file.note(fmt::format("Left out {} with no date or day.", dropped.text("row")));
  if (lost.count > 0) {
    file.warn(fmt::format("The data of {} are not used, as {} is no time.", lost.text("row"),
                          first_lost.empty() ? "an empty cell" : in_quotes(first_lost)));
  }
  keep_only(selection, is_kept);
}

/// A spreadsheet's last row of sums may add up the days as well, and so seem to have a time.
void drop_row_of_sums(File& file, Selection& selection) {
  const std::size_t last = selection.time.cells.size() - 1;
  const int line = selection.time.cells.position(last).line;
  if (last == 0 || selection.lines_of_totals != std::vector{line}) return;
  std::vector<bool> is_kept(last + 1, true);
  is_kept[last] = false;
  keep_only(selection, is_kept);
  file.note(fmt::format("Left out the totals on line {}.", line));
}

void check_totals_not_summed(File& file, const Selection& selection) {
  const Cells& cells = selection.values.front();
  Tally totals;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const int line = cells.position(i).line;
    if (std::ranges::binary_search(selection.lines_of_totals, line)) totals.add(line);
  }
  if (totals.count == 0 || totals.count == cells.size()) return;
  file.reject({totals.first_line}, "this row is a total already, so a sum would count cases twice",
              "keep either the totals or their parts with " +
                  file.format().where_option("COLUMN", "VALUE"));
}

/// A column with as many numbers as words is meant for numbers, and its words are then errors.
bool holds_numbers(const Cells& cells) {
  constexpr std::size_t enough = 10'000;
  std::map<Kind, std::size_t> counts;
  for (std::size_t i = 0; i < cells.size() && i - counts[Kind::missing] < enough; ++i)
    ++counts[kind_of(cells[i].text)];
  return counts[Kind::number] > 0 &&
         counts[Kind::number] >= counts[Kind::text] + counts[Kind::date];
}

[[noreturn]] void reject_without_numbers(File& file, const Selection& selection) {
  std::string hint =
      "if each row is one case, count them with " + file.format().option("count", "");
  for (const Cells& cells : selection.values) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (cells[i].text.starts_with('=')) reject_text(file, cells, i);
    }
  }
  if (!selection.values.empty()) {
    hint += "; or, to see which cell is at fault, ask for one column, as in " +
            file.format().option("column", selection.values.back().name());
  }
  file.reject("there is no column of numbers beside the time", hint);
}

void drop_columns_without_numbers(File& file, Selection& selection) {
  if (std::ranges::none_of(selection.values, holds_numbers))
    reject_without_numbers(file, selection);
  std::vector<std::string> dropped;
  std::erase_if(selection.values, [&](const Cells& cells) {
    if (holds_numbers(cells)) return false;
    dropped.push_back(cells.name());
    return true;
  });
  if (!dropped.empty())
    file.note(fmt::format("Left out what is not a column of numbers: {}.", first_few(dropped)));
}

}  // namespace

Selection select(File& file, const Header& header, const SeriesOptions& options) {
  const bool is_across = !header.date_columns.empty();
  if (is_across) check_dates_across(file, header);
  Selection selection =
      is_across ? select_across(file, header, options) : select_down(file, header, options);
  if (selection.values.empty()) reject_without_numbers(file, selection);
  for (const std::string& name : options.count ? options.columns : std::vector<std::string>()) {
    column_named(file, std::vector{std::string(count_name)}, name);
  }
  drop_rows_without_time(file, selection, options.count);
  if (!is_across) drop_row_of_sums(file, selection);
  if (options.columns.empty()) drop_columns_without_numbers(file, selection);
  if (options.sum) check_totals_not_summed(file, selection);
  return selection;
}

std::vector<std::string> selectable_names(File& file, const Header& header) {
  if (header.date_columns.empty()) return header.names;
  std::vector<std::string> names = {date_name, value_name};
  if (!has_named_rows(header)) return names;
  Budget budget(file, limits::small_table_cells);
  for_each_row(file, header, {}, [&](const Row& row) {
    budget.spend(row[0]);
    names.emplace_back(row[0].text);
  });
  return names;
}

}  // namespace episteer::table
