#include "table/records.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "table/cells/words.hpp"
#include "table/io/csv_writer.hpp"
#include "table/layout/cells.hpp"
#include "table/layout/layout.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

std::vector<std::size_t> columns_named(File& file, const Header& header,
                                       const std::vector<std::string>& names) {
  std::vector<std::size_t> columns(names.size());
  std::ranges::transform(names, columns.begin(),
                         [&](auto& name) { return column_named(file, header.names, name); });
  return columns;
}

/// Undoes the apostrophe of `CsvWriter::text`.
std::string_view unguarded(std::string_view text) {
  return text.starts_with('\'') && looks_like_formula(text.substr(1)) ? text.substr(1) : text;
}

void add_numbers(File& file, const Cells& cells, std::vector<Record>& records) {
  const std::vector<double> numbers = to_numbers(file, cells);
  for (std::size_t i = 0; i < records.size(); ++i) {
    if (std::isnan(numbers[i])) {
      file.reject(cells.position(i),
                  fmt::format("this row has no number in {}", in_quotes(cells.name())));
    }
    records[i].numbers.push_back(numbers[i]);
  }
}

}  // namespace

Records read_records(const Input& input, const RecordOptions& options) {
  File file(input, options.format);
  const Header header = find_header(file);
  const std::vector<std::size_t> text_columns = columns_named(file, header, options.texts);
  const std::vector<std::size_t> number_columns = columns_named(file, header, options.numbers);
  std::vector<Cells> numbers(options.numbers.begin(), options.numbers.end());
  std::vector<Record> records;
  Budget budget(file, limits::small_table_cells);
  for_each_row(file, header, {}, [&](const Row& row) {
    for (const Cell cell : row.cells) budget.spend(cell);
    // Not every label of a total: "all" is a fair name for a strategy.
    if (!records.empty() && is_one_of(folded(row[0].text), {"total", "totals"})) {
      file.note(fmt::format("Left out the totals on line {}.", row.line));
      return;
    }
    Record& record = records.emplace_back(Record{.line = row.line});
    for (const std::size_t column : text_columns)
      record.texts.emplace_back(unguarded(row[column].text));
    for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i].add(row, number_columns[i]);
  });
  for (const Cells& cells : numbers) add_numbers(file, cells, records);
  return {std::move(records), file.notes()};
}

}  // namespace episteer::table
