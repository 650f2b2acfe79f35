#include <algorithm>
#include <optional>
#include <set>
#include <tuple>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/time_words.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/cells/written_period.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

using Head = std::span<const SavedRow>;

/// What the rows of data have in common.
class RowPattern {
 public:
  explicit RowPattern(Head head) {
    for (const SavedRow& row : head) {
      if (row.count(Kind::number) + row.count(Kind::date) > 0)
        width_ = std::max(width_, row.size());
    }
    std::vector<std::size_t> numbers(width_);
    std::vector<std::size_t> dates(width_);
    std::size_t most = 0;
    for (std::size_t i = 0; i < width_; ++i) {
      for (const SavedRow& row : head) {
        numbers[i] += row.kind(i) == Kind::number;
        dates[i] += row.kind(i) == Kind::date;
      }
      most = std::max({most, numbers[i], dates[i]});
    }
    for (std::size_t i = 0; i < width_; ++i) {
      if (2 * std::max(numbers[i], dates[i]) <= most) continue;
      values_.push_back({i, dates[i] > numbers[i] ? Kind::date : Kind::number});
    }
    std::stable_partition(values_.begin(), values_.end(),
                          [](Column c) { return c.kind == Kind::date; });
  }

  [[nodiscard]] std::size_t width() const { return width_; }

  /// Whether the row has values where the others do, and nothing else there.
  [[nodiscard]] bool fits(const SavedRow& row) const {
    std::size_t alike = 0;
    for (const Column column : values_) {
      if (row.kind(column.index) == Kind::text) return false;
      alike += row.kind(column.index) == column.kind;
    }
    return 2 * alike > values_.size();
  }

  /// Whether the row has a value in the column that is most like a time.
  [[nodiscard]] bool has_key(const SavedRow& row) const {
    return !values_.empty() && is_value(row.kind(values_.front().index));
  }

  /// Whether `below` names a column of numbers that `row` leaves blank, as a row of groups does.
  [[nodiscard]] bool is_completed_by(const SavedRow& row, const SavedRow& below) const {
    return !has_key(below) && std::ranges::any_of(values_, [&](Column column) {
      return column.index > 0 && row.text(column.index).empty() &&
             below.kind(column.index) == Kind::text;
    });
  }

  /// A header names each column of values differently, where a title or a row of units does not.
  [[nodiscard]] auto likeness_to_header(const SavedRow& row) const {
    std::set<std::string_view> names;
    for (const Column column : values_) names.insert(row.text(column.index));
    const std::size_t values_named = names.size() - names.count("");
    for (std::size_t i = 0; i < width_; ++i) names.insert(row.text(i));
    const bool names_time = std::ranges::any_of(row.texts, is_time_name);
    const bool is_bracketed = std::ranges::all_of(row.texts, [](std::string_view text) {
      return text.empty() || text.find_first_of("([") == 0;
    });
    // Of equals, a row that names the time is above its units; any other is below its title.
    return std::tuple(values_named, !is_bracketed, names_time, names.size() - names.count(""),
                      std::min(row.count(Kind::text), width_), names_time ? -row.line : row.line);
  }

 private:
  struct Column {
    std::size_t index;
    Kind kind;
  };
  std::vector<Column> values_;
  std::size_t width_ = 0;
};

std::optional<std::size_t> header_index(Head head, const RowPattern& pattern) {
  const auto fitting = std::ranges::find_if(head, [&](auto& row) { return pattern.fits(row); });
  std::optional<std::size_t> best;
  for (std::size_t i = 0; head.begin() + i < fitting; ++i) {
    const bool is_title = head[i].size() == 1 && pattern.width() > 1;
    if (is_title || pattern.has_key(head[i])) continue;
    if (!best || pattern.likeness_to_header(head[i]) > pattern.likeness_to_header(head[*best]))
      best = i;
  }
  const bool is_above_header = best && head.begin() + *best + 1 < fitting &&
                               pattern.is_completed_by(head[*best], head[*best + 1]);
  return is_above_header ? *best + 1 : best;
}

/// Completes a header of two rows: a blank name takes the one above, and a name that comes twice
/// takes its group's, as in "Cases new" and "Deaths new".
void add_group_names(std::vector<std::string>& names, const SavedRow& above) {
  if (above.count(Kind::text) < 2) return;
  const std::multiset<std::string> all(names.begin(), names.end());
  std::string_view group;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!above.text(i).empty()) group = above.text(i);
    if (names[i].empty()) {
      names[i] = above.text(i);
    } else if (all.count(names[i]) > 1) {
      names[i] = trim(fmt::format("{} {}", group, names[i]));
    }
  }
}

/// R's write.table numbers the rows, and gives that column no name.
bool omits_row_numbers(const Header& header, char separator) {
  return separator != ',' && std::ranges::all_of(header.sample, [&](const SavedRow& row) {
           return row.size() == header.names.size() + 1 &&
                  row.text(0) == std::to_string(&row - header.sample.data() + 1);
         });
}

/// Leaves out the rows of words between the header and the first numbers, such as units.
void skip_units(File& file, Header& header) {
  const auto data = std::ranges::find_if(
      header.sample, [](const SavedRow& row) { return std::ranges::any_of(row.kinds, is_value); });
  if (data == header.sample.end())
    file.reject({header.line}, "there are no data below this header");
  const auto has_words_for_values = [&](const SavedRow& row) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (row.kind(i) == Kind::text && is_value(data->kind(i))) return true;
    }
    return false;
  };
  Tally units;
  while (has_words_for_values(header.sample.front())) {
    units.add(header.sample.front().line);
    header.sample = header.sample.subspan(1);
  }
  if (units.count > 0) file.note(fmt::format("Left out {} without a number.", units.text("row")));
}

Header header_at(File& file, std::size_t index) {
  const Head head = file.head();
  Header header{head[index].texts, head[index].line, head.subspan(index + 1)};
  if (index > 0) {
    add_group_names(header.names, head[index - 1]);
    file.note(fmt::format("Took line {} for the header, and left out {} above it.", header.line,
                          counted(index, "row")));
  }
  skip_units(file, header);
  const char separator = file.rows().separator();
  if (separator == ' ' && header.names[0] == "#") header.names.erase(header.names.begin());
  if (omits_row_numbers(header, separator)) header.names.insert(header.names.begin(), "");
  return header;
}

Header numbered_columns(File& file, const RowPattern& pattern) {
  Header header{.sample = file.head()};
  while (header.sample.size() > 1 && !pattern.has_key(header.sample[0])) {
    header.sample = header.sample.subspan(1);
  }
  header.names.resize(header.sample[0].size());
  for (std::size_t i = 0; i < header.names.size(); ++i)
    header.names[i] = fmt::format("column{}", i + 1);
  file.note(fmt::format("There is no header: the data begin on line {}, in columns called {}.",
                        header.sample[0].line, first_few(header.names)));
  return header;
}

Header header_across(File& file, const TimesAcross& across) {
  Header header = header_at(file, across.row);
  header.date_columns = across.columns;
  header.unit_across = across.unit;
  for (const std::size_t column : across.columns) {
    const std::optional<int> year = year_of_heading(header.names[column]);
    if (year && across.unit == Unit::year) header.names[column] = std::to_string(*year);
  }
  return header;
}

/// Where the cells were told apart, the fault is in how their numbers are written.
[[noreturn]] void reject_without_values(File& file) {
  const Head head = file.head();
  constexpr std::string_view cause = "there are no rows of numbers or dates in this file";
  const SavedRow& last = head.back();
  for (std::size_t i = 1; head.size() > 1 && i < last.size(); ++i) {
    if (!has_digit(last.text(i))) continue;
    file.reject(last.position(i),
                fmt::format("{} is not a number, and {}", in_quotes(last.text(i)), cause),
                "write numbers without units or words, as in 58000 or 5.8e4");
  }
  file.reject(head[0].position(0), cause,
              head.size() > 1
                  ? "if its cells are not being told apart, give their separator, as in " +
                        file.format().option("separator", ":")
                  : "");
}

}  // namespace

std::size_t Header::count(std::size_t column, Kind kind) const {
  return std::ranges::count_if(sample,
                               [&](const SavedRow& row) { return row.kind(column) == kind; });
}

Header find_header(File& file) {
  const Head head = file.head();
  if (const std::optional<TimesAcross> across = find_times_across(head))
    return header_across(file, *across);
  // "Month,2019,2020" above "Jan,5,6" is a header, though it has numbers.
  for (std::size_t i = 0; i + 1 < head.size(); ++i) {
    if (head[i].count(Kind::number) == 0) continue;
    if (head[i].kind(0) == Kind::text && !month_of_name(head[i].text(0)) &&
        month_of_name(head[i + 1].text(0)) && read_time_words(head[i].text(0)).unit == Unit::month)
      return header_at(file, i);
    break;
  }
  const RowPattern pattern(head);
  if (pattern.width() == 0) reject_without_values(file);
  const std::optional<std::size_t> index = header_index(head, pattern);
  return index ? header_at(file, *index) : numbered_columns(file, pattern);
}

std::size_t column_named(File& file, std::span<const std::string> names, std::string_view name) {
  const std::vector<std::size_t> found = matching_columns(names, name);
  if (found.size() > 1) {
    file.reject(fmt::format("columns {} and {} are both called {}", found[0] + 1, found[1] + 1,
                            in_quotes(name)),
                "rename one of them");
  }
  if (found.empty()) {
    const std::string near_miss = suggest(name, names);
    file.reject(fmt::format("there is no column {}", in_quotes(name)),
                near_miss.empty() ? "the columns are " + first_few(names) : near_miss);
  }
  return found.front();
}

}  // namespace episteer::table
