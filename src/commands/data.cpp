#include <fmt/format.h>

#include "base/lists.hpp"
#include "commands/shared.hpp"
#include "table/series.hpp"

namespace episteer::commands {
namespace {

table::Input find_input(const std::string& name) {
  if (name == "-") return table::Input::file("/dev/stdin");
  if (const auto path = table::locate(name, "")) return table::Input::file(*path);
  if (const auto input = table::built_in(name)) return *input;
  reject(fmt::format("cannot find the file '{}'", name),
         "it is looked for in the working folder, then in the folders of $EPISTEER_DATA");
}

Outcome run_data(const Settings& settings) {
  table::SeriesOptions options{.format = read_format(settings),
                               .time = settings.text("time"),
                               .date_order = settings.text("date_order"),
                               .year = settings.count("year"),
                               .difference_all = settings.is_set("difference"),
                               .sum = settings.is_set("sum")};
  options.columns = mapped(settings.list("column"), &model::Entry::text);
  options.difference = mapped(settings.list("difference_column"), &model::Entry::text);
  if (const model::Entry* where = settings.find("where")) {
    for (const model::Entry& each : where->items) options.where.push_back({each.key, each.text});
  }
  const auto series = shared(read_series(find_input(settings.operand()), options));
  return {.json = [=] { return to_json(*series); },
          .text = [=] { return to_csv(*series); },
          .notes = series->notes};
}

}  // namespace

Command data_command() {
  using namespace option;
  return {
      .name = "data",
      .summary = "Show how a table is read, as clean CSV",
      .operand = "FILE",
      .options =
          {text("time", "COL", "The column of dates or days; found by default"),
           text("column", "COL", "A column to show; by default, all that hold numbers").repeated(),
           text("where", "COL=VALUE", "Keep only these rows", Type::conditions).repeated(),
           boolean("sum", "Add up the rows that share a date"),
           boolean("difference", "Turn running totals into changes from row to row"),
           text("difference_column", "COL", "The same, for this column only").repeated(),
           text("date_order", "ORDER", "dmy, mdy or ymd, for dates that read more than one way"),
           integer("year", {1, 9999}, "The year of the earliest row, for dates without one"),
           text("decimal", "MARK", "The decimal mark: . or ,"),
           text("separator", "CHAR", "What parts the cells: one character, tab or space"),
           text("encoding", "NAME",
                "Such as windows-1251; UTF and Windows-1252 are found by default"),
           text("sheet", "NAME", "The sheet of a workbook, by name or number"), json()},
      .examples = {"data west_bengal_2021.csv --column cases",
                   "data totals.xlsx --where Country=India --sum --difference"},
      .run_without_model = run_data};
}

}  // namespace episteer::commands
