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
                               .sum = settings.is_set("sum"),
                               .time_unit = settings.text("time_unit"),
                               .weeks = settings.text("weeks"),
                               .count = settings.is_set("count")};
  for (const model::Entry& mark : settings.list("missing"))
    options.format.missing.push_back(mark.text);
  options.columns = mapped(settings.list("column"), &model::Entry::text);
  options.difference = mapped(settings.list("difference_column"), &model::Entry::text);
  if (const model::Entry* where = settings.find("where")) {
    for (const model::Entry& each : where->items) options.where.push_back({each.key, each.text});
  }
  const auto series = shared(read_series(find_input(settings.operand()), options));
  return {.json = [=] { return to_json(*series); },
          .text = [=] { return to_csv(*series); },
          .warnings = series->warnings,
          .notes = series->notes};
}

}  // namespace

Command data_command() {
  using namespace option;
  std::vector<Option> options{
      text("column", "COL", "A column to show; by default, all that hold numbers").repeated(),
      boolean("difference", "Turn running totals into changes from row to row"),
      text("difference_column", "COL", "The same, for this column only").repeated()};
  for (Option& each : series_options()) options.push_back(std::move(each));
  options.push_back(json());
  return {.name = "data",
          .summary = "Show how a table is read, as clean CSV",
          .operand = "FILE",
          .options = std::move(options),
          .examples = {"data west_bengal_2021.csv --column cases",
                       "data totals.xlsx --where Country=India --sum --difference"},
          .run_without_model = run_data};
}

}  // namespace episteer::commands
