#include "table/series.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include <fmt/format.h>

#include "base/date.hpp"
#include "base/text.hpp"
#include "table/cells/number.hpp"
#include "table/cells/time_words.hpp"
#include "table/cells/words.hpp"
#include "table/io/csv_writer.hpp"
#include "table/layout/layout.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

/// For each time, oldest first, the rows of the selection that have it.
class Groups {
 public:
  explicit Groups(const std::vector<double>& times) : rows_(times.size()) {
    std::iota(rows_.begin(), rows_.end(), 0);
    unsigned comparisons = 0;
    std::ranges::stable_sort(rows_, [&](std::size_t a, std::size_t b) {
      if (++comparisons % 65536 == 0) checkpoint();
      return times[a] < times[b];
    });
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (i == 0 || times[rows_[i]] != times[rows_[i - 1]]) starts_.push_back(i);
    }
    starts_.push_back(rows_.size());
  }

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] std::span<const std::size_t> operator[](std::size_t i) const {
    return std::span(rows_).subspan(starts_[i], starts_[i + 1] - starts_[i]);
  }

 private:
  std::vector<std::size_t> rows_;
  std::vector<std::size_t> starts_;
};

bool describes_case(std::string_view name) {
  return is_serial_name(name) ||
         is_one_of(folded(name), {"age", "age years", "age (years)", "edad", "idade", "alter"});
}

/// Whether the only numbers are such as a line list has: those of the cases, and their ages.
bool lists_cases(const Header& header) {
  bool has_any = false;
  for (std::size_t i = 0; i < header.names.size(); ++i) {
    if (header.count(i, Kind::number) == 0) continue;
    if (!describes_case(header.names[i])) return false;
    has_any = true;
  }
  return has_any;
}

void check_sums_make_sense(File& file, const Selection& selection) {
  std::vector<std::string> names;
  for (const Cells& cells : selection.values) {
    if (describes_case(cells.name())) names.push_back(cells.name());
  }
  if (names.empty()) return;
  const std::string option = file.format().option("count", "");
  if (names.size() == selection.values.size()) {
    file.reject(fmt::format("a sum of {} is no number of cases", first_few(names)),
                fmt::format("if each row is one case, give {} in place of {}", option,
                            file.format().option("sum", "")));
  }
  file.warn(fmt::format("A sum of {} is no number of cases. If each row is one case, give {}.",
                        first_few(names), option));
}

/// A line list has no row for a day without a case.
void add_zero_counts(File& file, Series& series) {
  Series filled{.columns = {{series.columns[0].name}}};
  const auto add = [&](double time, double count, int line) {
    if (filled.times.size() == limits::counted_times) {
      file.reject({line}, fmt::format("the times span more than the limit of {} steps",
                                      limits::counted_times));
    }
    filled.times.push_back(time);
    filled.columns[0].values.push_back(count);
    filled.lines.push_back(line);
  };
  for (std::size_t i = 0; i < series.times.size(); ++i) {
    if (series.times[i] != std::floor(series.times[i])) {
      file.reject({series.lines[i]},
                  "cases can be counted only at dates, or at times that are whole numbers");
    }
    while (i > 0 && series.next_time(filled.times.back()) < series.times[i])
      add(series.next_time(filled.times.back()), 0, series.lines[i]);
    add(series.times[i], series.columns[0].values[i], series.lines[i]);
  }
  const std::vector<double>& counts = series.columns[0].values;
  file.note(fmt::format(
      "Counted {} as one case each, with 0 at the times between that have none.",
      counted(static_cast<std::size_t>(std::reduce(counts.begin(), counts.end())), "row")));
  series.times = std::move(filled.times);
  series.columns = std::move(filled.columns);
  series.lines = std::move(filled.lines);
}

/// The column after that of the years, if it counts on by one as weeks and months do.
std::optional<std::size_t> finer_part(const SavedRow& one, const SavedRow& other,
                                      std::size_t time) {
  const std::optional<int> a = whole_number(one.text(time + 1));
  const std::optional<int> b = whole_number(other.text(time + 1));
  for (std::size_t i = 0; i < one.size(); ++i) {
    if (one.kind(i) == Kind::text && one.text(i) != other.text(i)) return {};
  }
  const bool counts_on = a && b && std::abs(*a - *b) == 1 && *a >= 1 && *a <= 53;
  return counts_on && year_of_heading(one.text(time)) ? std::optional(time + 1) : std::nullopt;
}

[[noreturn]] void reject_shared_time(File& file, const Header& header, const std::string& time,
                                     Position first, Position second) {
  if (first.line == second.line) {
    file.reject({header.line, second.index}, fmt::format("two columns have the date {}", time));
  }
  const SavedRow one = file.row_at(first.line);
  const SavedRow other = file.row_at(second.line);
  const Format& format = file.format();
  const std::string cause =
      fmt::format("lines {} and {} are both for {}", first.line, second.line, time);
  const std::string counting =
      "if each row is one case, count them with " + format.option("count", "");
  if (one.texts == other.texts)
    file.reject(second, cause, "the rows are the same: remove one; or, " + counting);
  if (lists_cases(header)) file.reject(second, cause, counting);
  if (const std::optional<std::size_t> part = finer_part(one, other, first.index)) {
    file.reject(
        second, cause,
        fmt::format("if {} is the week or the month, give {}; else keep the rows of one kind with "
                    "{}, or add them up with {}",
                    in_quotes(header.names[*part]),
                    format.option("time", header.names[first.index] + ',' + header.names[*part]),
                    format.where_option("COLUMN", "VALUE"), format.option("sum", "")));
  }
  std::string choice = format.where_option("COLUMN", "VALUE");
  for (std::size_t i = header.names.size(); i-- > 0;) {
    const bool is_label = one.kind(i) == Kind::text || other.kind(i) == Kind::text;
    if (is_label && one.text(i) != other.text(i) && !one.text(i).empty()) {
      choice = format.where_option(header.names[i], one.text(i));
    }
  }
  file.reject(second, cause,
              fmt::format("keep the rows of one kind, as in {}, or add them up with {}; {}", choice,
                          format.option("sum", ""), counting));
}

void note_sums(File& file, const Groups& groups) {
  std::set<std::size_t> sizes;
  for (std::size_t i = 0; i < groups.size(); ++i) sizes.insert(groups[i].size());
  if (sizes.size() > 1) {
    file.note(fmt::format(
        "Added up from {} to {} rows for each time, so the sums do not all cover the same rows.",
        *sizes.begin(), *sizes.rbegin()));
  } else if (*sizes.begin() > 1) {
    file.note(fmt::format("Added up {} rows for each time.", *sizes.begin()));
  }
}

/// One value a time: the sum of those that its rows have.
Column gather(File& file, const Cells& cells, const Groups& groups) {
  const std::vector<double> numbers = to_numbers(file, cells, true);
  Column column{cells.name(), std::vector<double>(groups.size(), NAN)};
  Tally partial;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    double& sum = column.values[i];
    std::optional<std::size_t> empty;
    for (const std::size_t row : groups[i]) {
      if (std::isnan(numbers[row])) {
        empty = row;
      } else {
        sum = std::isnan(sum) ? numbers[row] : sum + numbers[row];
      }
      if (std::isinf(sum)) file.reject(cells.position(row), "the sum is too large for a number");
    }
    if (empty && !std::isnan(sum)) partial.add(cells.position(*empty).line);
  }
  if (partial.count > 0) {
    file.note(fmt::format("In {}, an empty cell was passed over in {}.", in_quotes(cells.name()),
                          partial.text("sum")));
  }
  return column;
}

void note_empty_cells(File& file, const Series& series) {
  std::vector<std::string> names;
  std::size_t total = 0;
  for (const Column& column : series.columns) {
    const auto count = std::ranges::count_if(column.values, [](double x) { return std::isnan(x); });
    if (count > 0) names.push_back(column.name);
    total += count;
  }
  if (total > 0)
    file.note(fmt::format("Found {} in {}.", counted(total, "empty cell"), first_few(names)));
}

void note_gaps(File& file, const Series& series) {
  if (!series.dated) return;
  // Months and years differ in length, which is no gap.
  const Unit unit = series.unit >= Unit::month ? series.unit : Unit::day;
  const double days = unit == Unit::day ? 1 : unit == Unit::year ? 365.25 : 365.25 / 12;
  std::map<double, std::size_t> steps;
  for (std::size_t i = 1; i < series.times.size(); ++i)
    ++steps[std::round((series.times[i] - series.times[i - 1]) / days)];
  if (steps.size() < 2) return;
  const double shortest = steps.begin()->first;
  const double longest = steps.rbegin()->first;
  if (series.parts_of_year > 0 && longest < 1.5 * shortest) return;  // The last fortnight is long.
  if (shortest >= 28 && longest <= 31) return;                       // Calendar months.
  if (shortest >= 365 && longest <= 366) return;                     // Calendar years.
  file.describe(fmt::format(
      "The rows are from {} to {} {}s apart, with {} longer than the shortest.", shortest, longest,
      name_of(unit), counted(series.times.size() - 1 - steps.begin()->second, "gap")));
}

/// Where the row before has no total, the change is unknown: it may have built up over any time.
void take_differences(File& file, Column& column, const std::vector<int>& lines) {
  Tally falls;
  double before = NAN;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    column.values[i] -= std::exchange(before, column.values[i]);
    if (std::isinf(column.values[i]))
      file.reject({lines[i]}, "the change is too large for a number");
    if (column.values[i] < 0) falls.add(lines[i]);
  }
  file.describe("Turned running totals into changes since the row before; the first row has none.");
  if (falls.count > 0) {
    file.note(fmt::format("The running total {} falls in {}.", in_quotes(column.name),
                          falls.text("row")));
  }
}

void difference_totals(File& file, const Header& header, Series& series,
                       const SeriesOptions& options) {
  std::set<std::string> totals;
  if (!options.difference.empty()) {
    const std::vector<std::string> names = selectable_names(file, header);
    for (const std::string& name : options.difference)
      totals.insert(names[column_named(file, names, name)]);
  }
  for (Column& column : series.columns) {
    if (options.difference_all || totals.contains(column.name))
      take_differences(file, column, series.lines);
  }
}

void check_names_differ(File& file, const Selection& selection) {
  std::set<std::string_view> names;
  for (const Cells& cells : selection.values) {
    if (names.insert(cells.name()).second) continue;
    file.reject(cells.position(0), fmt::format("two series are called {}", in_quotes(cells.name())),
                "rename one of them, or ask for the others by name");
  }
}

}  // namespace

double Series::next_time(double time) const {
  if (!dated || unit == Unit::day) return time + 1;
  const Date first{static_cast<int>(time)};
  if (parts_of_year > 0) return start_of_next_part(first, parts_of_year).serial;
  if (unit == Unit::week) return time + 7;
  // From the first day of a month or a year, this reaches into the next.
  const Date within = first + (unit == Unit::month ? 31 : 366);
  return within.serial - within.calendar().day + 1;
}

std::string Series::time_text(std::size_t row) const {
  return dated ? Date{static_cast<int>(times[row])}.iso() : exact_number(times[row]);
}

Series read_series(const Input& input, const SeriesOptions& options) {
  if (options.year && !Date::from({*options.year, 1, 1})) reject("the year is from 1 to 9999");
  File file(input, options.format);
  const Header header = find_header(file);
  const Selection selection = select(file, header, options);
  if (options.columns.empty()) check_names_differ(file, selection);
  const Times times = to_times(file, selection.time, options);
  const Groups groups(times.values);

  Series series{.time_name = selection.time_name,
                .dated = times.dated,
                .unit = times.unit,
                .parts_of_year = times.parts_of_year,
                .counts = times.counts};
  const Cells& placed = header.date_columns.empty() ? selection.time.cells : selection.values[0];
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const std::span<const std::size_t> rows = groups[i];
    series.times.push_back(times.values[rows[0]]);
    series.lines.push_back(placed.position(rows[0]).line);
    if (rows.size() > 1 && !options.sum && !options.count) {
      reject_shared_time(file, header, series.time_text(i), placed.position(rows[0]),
                         placed.position(rows[1]));
    }
  }
  if (options.sum && !options.count && options.columns.empty() &&
      groups.size() < times.values.size())
    check_sums_make_sense(file, selection);
  if (!options.count) note_sums(file, groups);
  for (const Cells& cells : selection.values) series.columns.push_back(gather(file, cells, groups));
  if (options.count) add_zero_counts(file, series);
  note_empty_cells(file, series);
  note_gaps(file, series);
  difference_totals(file, header, series, options);
  series.notes = file.notes();
  series.assumptions = file.assumptions();
  series.warnings = file.warnings();
  return series;
}

std::vector<std::string> read_header(const Input& input, const Format& format) {
  File file(input, format);
  return selectable_names(file, find_header(file));
}

std::vector<std::string> column_names(const Input& input, const SeriesOptions& options) {
  return options.count ? std::vector{std::string(count_name)} : read_header(input, options.format);
}

std::string to_csv(const Series& series) {
  CsvWriter csv;
  csv.text(series.time_name);
  for (const Column& column : series.columns) csv.text(column.name);
  csv.end_row();
  for (std::size_t row = 0; row < series.times.size(); ++row) {
    csv.text(series.time_text(row));
    for (const Column& column : series.columns) csv.number(column.values[row]);
    csv.end_row();
  }
  return csv.take();
}

}  // namespace episteer::table
