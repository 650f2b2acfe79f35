#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/number.hpp"
#include "table/cells/words.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

/// The conditions on one column.
class Filter {
 public:
  void allow(const std::string& value) { wanted_.push_back({value, key(value)}); }

  bool passes(std::string_view cell, int line) {
    if (last_cell_ != cell) {  // Sorted tables repeat a cell for thousands of rows.
      const auto match = std::ranges::find(wanted_, key(cell), &Wanted::key);
      last_passed_ = match != wanted_.end();
      if (last_passed_) match->was_seen = true;
      last_cell_ = cell;
    }
    if (cell.empty() && !last_passed_) unlabelled_.add(line);
    return last_passed_;
  }

  /// The rows left out for an empty cell, which may be a merged one.
  [[nodiscard]] const Tally& unlabelled() const { return unlabelled_; }

  /// A value that no row had.
  [[nodiscard]] const std::string* unseen() const {
    for (const Wanted& wanted : wanted_) {
      if (!std::ranges::find(wanted_, wanted.key, &Wanted::key)->was_seen) return &wanted.text;
    }
    return nullptr;
  }

 private:
  struct Wanted {
    std::string text;
    std::string key;
    bool was_seen = false;
  };

  /// A program that saves 2020 as 2020.0 means the same year.
  static std::string key(std::string_view text) {
    if (text.ends_with(".0") && parse_number(text).is_number()) text.remove_suffix(2);
    return folded(text);
  }

  std::vector<Wanted> wanted_;
  std::optional<std::string> last_cell_;
  bool last_passed_ = false;
  Tally unlabelled_;
};

bool next_in_body(File& file, const Header& header, Row& row) {
  while (file.rows().next(row)) {
    if (row.line >= header.sample.front().line) return true;
  }
  return false;
}

[[noreturn]] void reject_unseen(File& file, const Header& header, std::size_t column,
                                const std::string& value) {
  constexpr std::size_t most_values = 5000;
  std::set<std::string, std::less<>> seen;
  file.rows().rewind();
  for (Row row; seen.size() < most_values && next_in_body(file, header, row);) {
    const std::string_view text = row[column].text.substr(0, byte_offset(row[column].text, 100));
    if (!seen.contains(text)) seen.emplace(text);
  }
  const std::vector<std::string> values(seen.begin(), seen.end());
  std::string hint = suggest(value, values);
  if (hint.empty()) hint = "it has " + first_few(values);
  for (const std::string& note : file.rows().notes()) hint += "\n  " + note;
  file.reject(fmt::format("no row has {} in the column {}", in_quotes(value),
                          in_quotes(header.names[column])),
              hint);
}

/// Whether two neighbours could be the halves of 1,234 without its quotes.
bool has_split_number(const Row& row) {
  const auto is_group = [](Cell cell, std::size_t fewest) {
    return cell.text.size() >= fewest && cell.text.size() <= 3 &&
           std::ranges::all_of(cell.text, is_digit);
  };
  return std::ranges::adjacent_find(row.cells, [&](Cell a, Cell b) {
           return is_group(a, 1) && is_group(b, 3);
         }) != row.cells.end();
}

/// Checks that cells are under their names.
class Alignment {
 public:
  Alignment(File& file, const Header& header)
      : file_(file), separator_(file.rows().separator()), width_(header.names.size()) {
    const auto is_padded = [&](const SavedRow& row) {
      return row.size() == width_ + 1 && row.texts.back().empty();
    };
    padded_width_ = width_ + (std::ranges::all_of(header.sample, is_padded) ? 1 : 0);
    named_width_ = width_;
    while (named_width_ > 0 && header.names[named_width_ - 1].empty()) --named_width_;
  }

  /// False for a remark, such as a footnote.
  bool admits(const Row& row) {
    const std::size_t size = row.cells.size();
    if (size == width_ || separator_ == Rows::no_separator) return true;
    const bool is_short = size < named_width_;
    if (!is_short && !overflows(row)) return true;
    if (is_remark(row)) {
      remarks_.add(row.line);
      return false;
    }
    if (!is_short || separator_ == ' ') reject_misaligned(row);
    short_rows_.add(row.line);
    return true;
  }

  void write_notes() {
    if (remarks_.count > 0) file_.note(fmt::format("Left out {} of text.", remarks_.text("row")));
    if (short_rows_.count == 0) return;
    file_.note(fmt::format("Cells were taken to be empty at the end of {} shorter than the header.",
                           short_rows_.text("row")));
  }

 private:
  [[nodiscard]] bool overflows(const Row& row) const {
    if (row.cells.size() <= width_) return false;
    const bool has_extra_text = std::any_of(row.cells.begin() + named_width_, row.cells.end(),
                                            [](Cell cell) { return !cell.text.empty(); });
    return has_extra_text ||
           (separator_ == ',' && row.cells.size() > padded_width_ && has_split_number(row));
  }

  static bool is_remark(const Row& row) { return row[0].text.starts_with('#') || !row.has_value(); }

  [[noreturn]] void reject_misaligned(const Row& row) const {
    reject(file_.rows().place(row, named_width_),
           fmt::format("this row has {}, but the header has {}", counted(row.cells.size(), "cell"),
                       width_),
           separator_ == ' '
               ? "put quotes around text with a space in it, and write NA for an empty cell"
               : fmt::format("put quotes around a number or a name with '{}' in it", separator_));
  }

  File& file_;
  char separator_;
  std::size_t width_;
  std::size_t padded_width_;  ///< With the empty cell of a separator that ends every row.
  std::size_t named_width_;   ///< Without the unnamed columns at the end.
  Tally remarks_;
  Tally short_rows_;
};

}  // namespace

void for_each_row(File& file, const Header& header, std::span<const Condition> where,
                  const std::function<void(const Row&)>& visit) {
  std::map<std::size_t, Filter> filters;
  for (const Condition& condition : where) {
    filters[column_named(file, header.names, condition.column)].allow(condition.value);
  }
  Alignment alignment(file, header);
  std::size_t all = 0;
  std::size_t kept = 0;
  file.rows().rewind();
  for (Row row; next_in_body(file, header, row);) {
    if (!alignment.admits(row)) continue;
    bool passes = true;
    for (auto& [column, filter] : filters)
      passes = filter.passes(row[column].text, row.line) && passes;
    if (passes) visit(row);
    kept += passes;
    ++all;
  }
  for (const auto& [column, filter] : filters) {
    if (const std::string* value = filter.unseen()) reject_unseen(file, header, column, *value);
    if (filter.unlabelled().count == 0) continue;
    file.note(fmt::format("Left out {} with nothing in {}.", filter.unlabelled().text("row"),
                          in_quotes(header.names[column])));
  }
  if (kept == 0)
    file.reject(where.empty() ? "there are no rows of data"
                              : "no row meets all the conditions at once");
  alignment.write_notes();
  if (kept < all) file.describe(fmt::format("Kept {} of {}.", kept, counted(all, "row")));
}

}  // namespace episteer::table
