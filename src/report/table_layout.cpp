#include "report/table_layout.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include <fmt/format.h>

#include "base/progress.hpp"
#include "base/text.hpp"
#include "report/render.hpp"
#include "report/typography.hpp"

namespace episteer::report {
namespace {

int characters_in(std::string_view text) { return static_cast<int>(width_of(text, monospaced)); }

int widest(const std::vector<std::string>& texts) {
  int width = 0;
  for (const std::string& text : texts) width = std::max(width, characters_in(text));
  return width;
}

Column column_of(const Table& table, std::size_t index) {
  Column column{.header = index < table.header.size() ? table.header[index] : ""};
  bool has_number = false;
  for (const std::vector<Cell>& row : table.rows) {
    checkpoint();
    const Cell cell = index < row.size() ? row[index] : Cell{};
    has_number |= std::holds_alternative<double>(cell.value);
    column.cells.push_back(shown(cell));
  }
  column.width = std::max({1, widest(column.cells), characters_in(column.header)});
  // A column that also holds sentences reads better from the left.
  column.is_numeric = has_number && widest(column.cells) <= 24;
  return column;
}

int total_width(const std::vector<Column>& columns) {
  int total = -column_gap;
  for (const Column& column : columns) total += column.width + column_gap;
  return total;
}

/// The width below which a column would be hard to read.
int least_width(const Column& column, int narrowest_text) {
  int least =
      std::max(std::min(narrowest_text, widest(column.cells)), widest(split(column.header, ' ')));
  for (const std::string& cell : column.cells) {
    if (narrowest_text < few_words) least = std::max(least, widest(split(cell, ' ')));
  }
  return std::min(few_words, least);
}

/// Narrows the widest columns, as far as is needed and they allow.
void squeeze(std::vector<Column>& columns, int width, int narrowest_text) {
  std::vector<int> least(columns.size());
  std::ranges::transform(columns, least.begin(),
                         [&](const Column& each) { return least_width(each, narrowest_text); });
  for (int limit = width; limit > 0 && total_width(columns) > width; --limit) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (columns[i].width <= std::max(limit, least[i])) continue;
      columns[i].width = std::max(limit, least[i]);
      columns[i].wraps = true;
    }
  }
}

}  // namespace

std::string readable(double value, int digits) {
  if (std::isnan(value)) return "–";
  if (std::isinf(value)) return value > 0 ? "∞" : "-∞";
  digits = std::clamp(digits, 1, 17);
  const double size = std::abs(value);
  if (size >= 1e15) return rounded(value, digits);
  if (size >= 1e6) value = round_to_digits(value, digits);
  const bool is_whole = size >= std::pow(10, digits - 1);
  const std::string text = is_whole ? fmt::format("{:.0f}", value) : rounded(value, digits);
  return text.find('e') == text.npos ? with_thousands(text) : text;
}

std::string roughly(double value) {
  return readable(std::abs(value) >= 1000 ? round_to_digits(value, 3) : value, 3);
}

std::string shown(const Cell& cell) {
  if (const auto* number = std::get_if<double>(&cell.value)) return readable(*number, cell.digits);
  return std::get<std::string>(cell.value);
}

std::vector<Column> columns_of(const Table& table) {
  std::size_t count = table.header.size();
  for (const std::vector<Cell>& row : table.rows) count = std::max(count, row.size());
  std::vector<Column> columns(count);
  for (std::size_t i = 0; i < count; ++i) columns[i] = column_of(table, i);
  return columns;
}

std::vector<std::vector<Column>> fit_to_page(const Table& table, int width, int narrowest_text) {
  std::vector<Column> columns = columns_of(table);
  if (columns.empty()) return {};
  squeeze(columns, width, narrowest_text);
  std::vector<std::vector<Column>> parts{{columns.front()}};
  for (std::size_t i = 1; i < columns.size(); ++i) {
    const bool fits = total_width(parts.back()) + column_gap + columns[i].width <= width;
    if (!fits && parts.back().size() > 1) parts.push_back({columns.front()});
    parts.back().push_back(std::move(columns[i]));
  }
  return parts;
}

Table as_table(const Facts& facts) {
  Table table;
  for (const Fact& fact : facts.items) table.rows.push_back({fact.name, shown(fact.value)});
  return table;
}

}  // namespace episteer::report
