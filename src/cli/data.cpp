#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "table/series.hpp"

namespace episteer::cli {
namespace {

table::Input find_input(const std::string& name) {
  if (name == "-") return table::Input::file("/dev/stdin");
  if (const auto path = table::locate(name, "")) return table::Input::file(*path);
  if (const auto input = table::built_in(name)) return *input;
  reject(fmt::format("cannot find the file '{}'", name),
         "it is looked for in the working folder, then in the folders of $EPISTEER_DATA");
}

table::Condition read_condition(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    reject(SourceLocation::in_argument("--where", text), "expected COLUMN=VALUE",
           "as in --where Country=India");
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

table::SeriesOptions read_options(const Arguments& arguments) {
  const auto text = [&](std::string_view flag) { return arguments.text(flag).value_or(""); };
  table::SeriesOptions options{.format = read_format(arguments),
                               .time = text("--time"),
                               .columns = arguments.texts("--column"),
                               .date_order = text("--date-order"),
                               .year = arguments.integer("--year", 1, 9999),
                               .difference = arguments.texts("--difference-column"),
                               .difference_all = arguments.has("--difference"),
                               .sum = arguments.has("--sum")};
  for (const std::string& condition : arguments.texts("--where")) {
    options.where.push_back(read_condition(condition));
  }
  return options;
}

Status show_data(const Arguments& arguments) {
  const table::Series series =
      read_series(find_input(arguments.operand()), read_options(arguments));
  print_notes(series.notes);
  if (arguments.has("--json")) {
    print_json(to_json(series));
  } else {
    print(to_csv(series));
  }
  return Status::done;
}

const Registration registration({
    .name = "data",
    .summary = "Show how a table is read, as clean CSV",
    .operand = "FILE",
    .options =
        {
            {"--time", "COL", "The column of dates or days; found by default"},
            {"--column", "COL", "A column to show; by default, all that hold numbers", true},
            {"--where", "COL=VALUE", "Keep only these rows", true},
            {"--sum", "", "Add up the rows that share a date"},
            {"--difference", "", "Turn running totals into changes from row to row"},
            {"--difference-column", "COL", "The same, for this column only", true},
            {"--date-order", "ORDER", "dmy, mdy or ymd, for dates that read more than one way"},
            {"--year", "N", "The year of the earliest row, for dates without one"},
            {"--decimal", "MARK", "The decimal mark: . or ,"},
            {"--separator", "CHAR", "What parts the cells: one character, tab or space"},
            {"--encoding", "NAME",
             "Such as windows-1251; UTF and Windows-1252 are found by default"},
            {"--sheet", "NAME", "The sheet of a workbook, by name or number"},
            option::json,
        },
    .examples = {"data west_bengal_2021.csv --column cases",
                 "data totals.xlsx --where Country=India --sum --difference"},
    .run = show_data,
});

}  // namespace
}  // namespace episteer::cli
