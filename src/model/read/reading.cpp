#include "model/read/reading.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer::model {
namespace {

/// A cell's text may be written as a number or a date.
std::string cell_text(const Entry& entry) {
  if (entry.kind == Entry::Kind::number) return exact_number(entry.number);
  if (entry.kind == Entry::Kind::date) return entry.as_date().iso();
  if (entry.kind == Entry::Kind::boolean) return entry.as_boolean() ? "true" : "false";
  return entry.as_text();
}

}  // namespace

std::string text_of(const Entry& table, std::string_view key) {
  const Entry* entry = table.find(key);
  return entry ? cell_text(*entry) : "";
}

std::span<const Entry> list_of(const Entry& table, std::string_view key) {
  const Entry* entry = table.find(key);
  return entry ? entry->as_list() : std::span<const Entry>{};
}

std::span<const Entry> items_of(const Entry& table, std::string_view key) {
  const Entry* entry = table.find(key);
  return entry ? entry->as_table() : std::span<const Entry>{};
}

const std::vector<std::string>& format_keys() {
  static const std::vector<std::string> keys{"sheet", "encoding", "separator", "decimal"};
  return keys;
}

const std::vector<std::string>& series_keys() {
  static const std::vector<std::string> keys{"time", "date_order", "year",  "where", "difference",
                                             "sum",  "time_unit",  "weeks", "count", "missing"};
  return keys;
}

table::Format read_format(const Entry& table) {
  return {.sheet = text_of(table, "sheet"),
          .encoding = text_of(table, "encoding"),
          .separator = text_of(table, "separator"),
          .decimal = text_of(table, "decimal"),
          .spelling = table::Spelling::model_file};
}

table::SeriesOptions read_series_options(const Entry& table) {
  table::SeriesOptions reading{.format = read_format(table),
                               .date_order = text_of(table, "date_order"),
                               .time_unit = text_of(table, "time_unit"),
                               .weeks = text_of(table, "weeks")};
  std::vector<std::string> time;
  for (const Entry& column : list_of(table, "time")) time.push_back(cell_text(column));
  reading.time = join(time, ",");
  for (const Entry& mark : list_of(table, "missing"))
    reading.format.missing.push_back(cell_text(mark));
  if (const Entry* count = table.find("count")) reading.count = count->as_boolean();
  for (const Entry& condition : items_of(table, "where")) {
    for (const Entry& value : condition.as_list()) {
      reading.where.push_back({condition.key, cell_text(value)});
    }
  }
  for (const Entry& column : list_of(table, "difference")) {
    if (column.kind == Entry::Kind::boolean) {
      reading.difference_all = column.as_boolean();
    } else {
      reading.difference.push_back(column.as_text());
    }
  }
  if (const Entry* year = table.find("year")) reading.year = year->as_integer(1, 9999);
  if (const Entry* sum = table.find("sum")) reading.sum = sum->as_boolean();
  return reading;
}

TimeUnit time_unit_of(table::Unit unit) {
  switch (unit) {
    case table::Unit::hour:
      return TimeUnit::hour;
    case table::Unit::day:
      break;
    case table::Unit::week:
      return TimeUnit::week;
    case table::Unit::month:
      return TimeUnit::month;
    case table::Unit::year:
      return TimeUnit::year;
  }
  return TimeUnit::day;
}

bool holds_calendar_years(const table::Series& table, TimeUnit unit) {
  return unit == TimeUnit::year && table.times.front() >= 1000 && table.times.back() <= 9999;
}

std::vector<double> years_since(Date start, std::vector<double> years) {
  const int year = start.calendar().year;
  const double into_year = TimeAxis{TimeUnit::year, Date::from({year, 1, 1})}.time_of(start);
  for (double& count : years) count = (count - year) - into_year;
  return years;
}

std::string unstated_unit_warning(const table::Series& table, TimeUnit unit) {
  return fmt::format(
      "The numbers in '{0}' seem to count {1}s, but the model does not state its unit, so they are "
      "used as they stand. That is right only if its rates are per {1}. Add time_unit = \"{1}\" or "
      "time_unit = \"day\" at the top of the model file, to say what the rates are per.",
      table.time_name, name_of(unit));
}

table::Input open_table(const Model& model, const Entry& file) {
  if (const auto path = table::locate(file.as_text(), model.file->folder))
    return table::Input::file(*path);
  if (auto input = table::built_in(file.text); input && model.file->built_in) return *input;
  reject(file.place, fmt::format("cannot find the file '{}'", file.text),
         "put it beside the model file, in the working folder, or in a folder of $EPISTEER_DATA");
}

}  // namespace episteer::model
