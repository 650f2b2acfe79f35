#include "table/layout/cells.hpp"

#include <cmath>
#include <optional>

#include <fmt/format.h>

#include "base/memory.hpp"
#include "base/text.hpp"
#include "table/cells/number.hpp"
#include "table/cells/words.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

/// What some cells show about their decimal mark.
struct Evidence {
  bool for_point = false;
  bool for_comma = false;
  bool has_small_whole = false;  ///< 900, which goes with a grouped 1,630.
  bool has_large_whole = false;  ///< 1630, which does not.
  bool has_padded = false;       ///< 1,630: as a fraction, its last zero would be idle.

  void add(Cell cell, const WrittenNumber& number) {
    if (cell.is_typed || !number.is_number()) return;
    if (number.is_ambiguous()) {
      has_padded |= cell.text.ends_with('0');
    } else if (number.with_point && number.with_comma) {
      has_small_whole |= *number.with_point != 0 && std::abs(*number.with_point) < 1000;
      has_large_whole |= std::abs(*number.with_point) >= 1000;
    } else {
      (number.with_point ? for_point : for_comma) = true;
    }
  }

  [[nodiscard]] std::optional<char> mark() const {
    if (for_point == for_comma) return {};
    return for_point ? '.' : ',';
  }
};

Evidence evidence_in_head(const File& file) {
  Evidence evidence;
  for (const SavedRow& row : file.head()) {
    for (std::size_t i = 0; i < row.size(); ++i)
      evidence.add(row.cell(i), parse_number(row.text(i)));
  }
  return evidence;
}

/// With no proof either way, a point is the decimal mark where the separator is not the one of
/// countries that use a comma, and the column does not look otherwise.
bool point_is_safe(const Evidence& column, std::string_view ambiguous, char separator) {
  if (separator == ';') return false;
  if (ambiguous.find(',') != std::string_view::npos)
    return separator == ',' && !column.has_large_whole;
  const bool looks_grouped = column.has_small_whole && !column.has_large_whole;
  return !looks_grouped || (separator != '\t' && !column.has_padded);
}

/// The mark by which to read cells such as 1,234: the one that the column shows, else the file.
char settle_mark(File& file, const Cells& cells, std::size_t ambiguous) {
  Evidence column;
  for (std::size_t i = 0; i < cells.size(); ++i) column.add(cells[i], parse_number(cells[i].text));
  if (column.mark()) return *column.mark();
  const std::string_view text = cells[ambiguous].text;
  const WrittenNumber number = parse_number(text);
  const Format& format = file.format();
  if (!column.for_point) {
    std::optional<char> mark = evidence_in_head(file).mark();
    if (!mark && point_is_safe(column, text, file.rows().separator())) mark = '.';
    const bool is_plain = mark == '.' && text.find(',') == std::string_view::npos &&
                          (!column.has_small_whole || column.has_large_whole);
    if (mark && !is_plain) {
      file.note(fmt::format("Read {} in {} as {}; {} reads it the other way.", in_quotes(text),
                            in_quotes(cells.name()),
                            exact_number(mark == '.' ? *number.with_point : *number.with_comma),
                            format.option("decimal", mark == '.' ? "," : ".")));
    }
    if (mark) return *mark;
  }
  file.reject(
      cells.position(ambiguous),
      fmt::format("{} is ambiguous: it is {} with a decimal point and {} with a decimal comma",
                  in_quotes(text), exact_number(*number.with_point),
                  exact_number(*number.with_comma)),
      fmt::format("say which with {} or {}", format.option("decimal", "."),
                  format.option("decimal", ",")));
}

}  // namespace

void reject_text(File& file, const Cells& cells, std::size_t i, bool may_be_empty) {
  const std::string_view text = cells[i].text;
  const std::string cause =
      fmt::format("{} in {} is not a number", in_quotes(text), in_quotes(cells.name()));
  if (parse_number(text).is_number()) {
    file.reject(cells.position(i),
                fmt::format("{} with the decimal mark '{}'", cause, file.format().decimal));
  }
  std::string hint = "correct the cell, or empty it";
  if (text.starts_with('=')) {
    hint = "open the file in a spreadsheet and save it, so that its formulas have values";
  } else if (may_be_empty && text.size() <= 24 && (!has_digit(text) || text.starts_with('<'))) {
    hint = fmt::format("if it marks an empty cell, give {}; else correct it",
                       file.format().option("missing", text));
  }
  file.reject(cells.position(i), cause, hint);
}

void Budget::spend(Cell cell) {
  bytes_ += cell.text.size();
  if (cells_ % (1 << 16) == 0) {
    // The text may have just doubled, and a cell becomes a number, a time and a printed value.
    require_memory(60 * static_cast<double>(cells_) + 3 * static_cast<double>(bytes_), "this table",
                   hint_.empty() ? "keep fewer rows" : hint_);
  }
  if (++cells_ <= most_cells_ && bytes_ <= limits::kept_bytes) return;
  file_.reject(fmt::format("the table is larger than the limit of {} cells and {} MB", most_cells_,
                           limits::kept_bytes >> 20),
               hint_);
}

std::vector<double> to_numbers(File& file, const Cells& cells, bool may_be_empty) {
  const std::string& given = file.format().decimal;
  std::optional<char> settled;
  std::vector<double> values(cells.size(), NAN);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Cell cell = cells[i];
    if (is_missing(cell.text)) continue;
    const WrittenNumber number = parse_number(cell.text);
    char mark = number.with_point ? '.' : ',';
    if (!cell.is_typed && !given.empty()) {
      mark = given[0];
    } else if (!cell.is_typed && number.is_ambiguous()) {
      if (!settled) settled = settle_mark(file, cells, i);
      mark = *settled;
    }
    const std::optional<double> value = mark == '.' ? number.with_point : number.with_comma;
    if (!value) reject_text(file, cells, i, may_be_empty);
    values[i] = *value;
    if (cell.text.ends_with('%')) {
      file.note(fmt::format("Read the percentages in {} as shares of 1.", in_quotes(cells.name())));
    }
  }
  return values;
}

}  // namespace episteer::table
