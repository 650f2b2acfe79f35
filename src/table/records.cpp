#include "table/records.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/words.hpp"
#include "table/io/csv_writer.hpp"
#include "table/layout/cells.hpp"
#include "table/layout/layout.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

bool suits(std::string_view heading, const OtherNames& names) {
  const std::vector<std::string> words = words_of(heading);
  const auto has_any = [&](const std::vector<std::string>& wanted) {
    return std::ranges::find_first_of(words, wanted) != words.end();
  };
  return has_any(names.with) && !has_any(names.without);
}

std::size_t column_known_as(File& file, const Header& header, const OtherNames& names) {
  std::vector<std::string> found;
  std::ranges::copy_if(header.names, std::back_inserter(found),
                       [&](auto& heading) { return suits(heading, names); });
  if (found.size() == 1) {
    file.note(fmt::format("Took {} for the {}.", in_quotes(found[0]), names.name));
    return column_named(file, header.names, found[0]);
  }
  std::string hint = fmt::format("head one column '{}'", names.name);
  if (!names.option.empty())
    hint =
        "name it, as in " + file.format().option(names.option, found.empty() ? "COLUMN" : found[0]);
  file.reject(
      found.empty()
          ? fmt::format("there is no column '{}' among {}", names.name, first_few(header.names))
          : fmt::format("the {} could be any of {}", names.name, first_few(found)),
      hint);
}

std::vector<std::size_t> columns_for(File& file, const Header& header,
                                     const std::vector<std::string>& names,
                                     const RecordOptions& options) {
  std::vector<std::size_t> columns;
  for (const std::string& name : names) {
    const auto other = std::ranges::find(options.other_names, name, &OtherNames::name);
    const bool is_named = other == options.other_names.end() || find_column(header.names, name);
    columns.push_back(is_named ? column_named(file, header.names, name)
                               : column_known_as(file, header, *other));
  }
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
  const std::vector<std::size_t> text_columns = columns_for(file, header, options.texts, options);
  const std::vector<std::size_t> number_columns =
      columns_for(file, header, options.numbers, options);
  std::vector<Cells> numbers;
  for (const std::size_t column : number_columns) numbers.emplace_back(header.names[column]);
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
  std::vector<std::string> notes = file.warnings();
  add_distinct(notes, file.notes());
  return {std::move(records), std::move(notes)};
}

}  // namespace episteer::table
