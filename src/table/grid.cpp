#include "table/grid.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/words.hpp"
#include "table/layout/cells.hpp"
#include "table/layout/pairs.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

/// The part of a file that holds a grid, narrowed step by step to its numbers.
struct Block {
  std::span<const SavedRow> rows;
  const SavedRow* header = nullptr;
  std::size_t first = 0;  ///< The columns from `first` up to `end`.
  std::size_t end = 0;

  [[nodiscard]] std::size_t count(std::size_t column, Kind kind) const {
    return std::ranges::count_if(rows, [&](auto& row) { return row.kind(column) == kind; });
  }
  [[nodiscard]] bool is_blank(std::size_t column) const {
    return std::ranges::all_of(rows, [&](auto& row) { return row.text(column).empty(); });
  }
  void take_header() {
    header = &rows.front();
    rows = rows.subspan(1);
  }
};

std::vector<SavedRow> all_rows(File& file) {
  std::vector<SavedRow> rows;
  Budget budget(file, limits::small_table_cells);
  for (Row row; file.rows().next(row);) {
    for (const Cell cell : row.cells) budget.spend(cell);
    const bool is_comment = row[0].text == "#" || row[0].text.starts_with("# ");
    if (!is_comment) rows.emplace_back(row);
  }
  return rows;
}

std::size_t numbers_in(const SavedRow& row) { return row.count(Kind::number); }
std::size_t filled_in(const SavedRow& row) { return row.size() - row.count(Kind::missing); }

/// Without titles, footnotes, a last row of totals, and empty columns at either side.
Block block_of_numbers(File& file, std::span<const SavedRow> rows) {
  while (!rows.empty() && numbers_in(rows.back()) == 0 && filled_in(rows.back()) <= 1) {
    rows = rows.first(rows.size() - 1);
  }
  if (std::ranges::none_of(rows, numbers_in)) file.reject("there are no numbers in this file");
  std::size_t top = std::ranges::max_element(rows, {}, numbers_in) - rows.begin();
  while (top > 0 && numbers_in(rows[top - 1]) > 0) --top;
  for (const SavedRow& above : rows.first(top)) {
    if (numbers_in(above) > 0 && filled_in(above) >= filled_in(rows[top])) {
      file.reject(rows[top - 1].position(0),
                  "this row has no number, though the rows around it do");
    }
  }
  Block block{rows.subspan(top), top > 0 ? &rows[top - 1] : nullptr};
  if (block.rows.size() > 1 && is_label_of_total(block.rows.back().text(0))) {
    file.note(fmt::format("Left out the totals on line {}.", block.rows.back().line));
    block.rows = block.rows.first(block.rows.size() - 1);
  }
  block.end = std::ranges::max_element(block.rows, {}, &SavedRow::size)->size();
  while (block.is_blank(block.end - 1)) --block.end;
  while (block.is_blank(block.first)) ++block.first;
  return block;
}

/// Whether the first row is a header although it has numbers: ",0,5,10" or "age,0,5,75+", or
/// "0,1,2" above a square.
bool begins_with_numeric_header(const Block& block) {
  if (block.rows.size() < 2 || block.end - block.first < 2) return false;
  const SavedRow& top = block.rows[0];
  const std::string_view corner = top.text(block.first);
  if (corner.empty() || is_one_of(folded(corner), {"age", "group", "age group"})) return true;
  if (block.rows.size() != block.end - block.first + 1) return false;
  const std::size_t base = corner == "1" ? 1 : 0;
  for (std::size_t i = block.first; i < block.end; ++i) {
    if (top.text(i) != std::to_string(base + i - block.first)) return false;
  }
  return true;
}

/// R's write.table gives the column of labels no cell in the header.
bool header_lacks_corner(const Block& block) {
  return block.header != nullptr && block.header->size() + 1 == block.end && block.end > 2;
}

bool begins_with_labels(const Block& block) {
  if (block.end - block.first < 2) return false;
  if (2 * block.count(block.first, Kind::number) < block.rows.size()) return true;
  if (block.rows.back().text(block.first).ends_with('+')) return true;
  if (block.header == nullptr || filled_in(*block.header) + 1 < block.end - block.first)
    return false;
  return is_one_of(folded(block.header->text(block.first)), {"", "age", "group", "age group"});
}

std::vector<std::string> column_labels(const Block& block, std::size_t shift) {
  std::vector<std::string> labels;
  if (block.header == nullptr) return labels;
  for (std::size_t i = block.first; i < block.end; ++i)
    labels.emplace_back(block.header->text(i - shift));
  const bool is_title = std::ranges::any_of(labels, &std::string::empty);
  return is_title ? std::vector<std::string>() : labels;
}

std::vector<double> values_of(File& file, const Block& block) {
  Cells cells("the table");
  for (const SavedRow& row : block.rows) {
    for (std::size_t i = block.first; i < block.end; ++i) {
      if (row.kind(i) == Kind::missing) {
        file.reject(row.position(i), "a number is missing here",
                    fmt::format("the longest row has {}; write 0 where that is meant",
                                block.end - block.first));
      }
      cells.add(row.cell(i), row.position(i));
    }
  }
  return to_numbers(file, cells);
}

Grid labelled_grid(File& file, Block block) {
  if (begins_with_numeric_header(block)) block.take_header();
  Grid grid;
  const bool lacks_corner = header_lacks_corner(block) && file.rows().separator() != ',';
  if ((lacks_corner && block.first + 1 < block.end) || begins_with_labels(block)) {
    for (const SavedRow& row : block.rows) grid.row_labels.emplace_back(row.text(block.first));
    ++block.first;
  }
  grid.column_labels = column_labels(block, header_lacks_corner(block) && block.first > 0 ? 1 : 0);
  grid.rows = block.rows.size();
  grid.columns = block.end - block.first;
  grid.values = values_of(file, block);
  return grid;
}

}  // namespace

Grid read_grid(const Input& input, const Format& format) {
  File file(input, format);
  const std::vector<SavedRow> rows = all_rows(file);
  const Block block = block_of_numbers(file, rows);
  std::optional<Grid> grid = read_pairs(file, block.header, block.rows, block.first, block.end);
  if (!grid) grid = labelled_grid(file, block);
  grid->notes = file.warnings();
  add_distinct(grid->notes, file.notes());
  return std::move(*grid);
}

}  // namespace episteer::table
