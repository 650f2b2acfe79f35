#include "commands/shared.hpp"

#include <algorithm>
#include <iterator>

#include "base/limits.hpp"
#include "commands/definition/figures.hpp"
#include "sensitivity/sampling/ranges.hpp"
#include "table/cells/words.hpp"

namespace episteer::commands {

Option option::json() { return boolean("json", "Print the result as JSON").for_command_line(); }
Option option::latex() { return boolean("latex", "Print the result as LaTeX").for_command_line(); }
Option option::plot() {
  return text("plot", "FILE", "Also draw the result, as .svg, .pdf, .png or .eps")
      .for_command_line();
}
Option option::force() {
  return boolean("force", "Replace files that episteer did not make").for_command_line();
}
Option option::seed() {
  return integer("seed", {0, 0x1p64}, "Seed of the random numbers").by_default(1);
}
Option option::days() { return text("days", "N", "Run for this many days, or to this date"); }
Option option::duration() {
  return text("duration", "T", "Run for this long, in the model's time unit, or to this date");
}
Option option::vary() {
  return text(
             "vary", "NAME=LO:HI",
             "Sample only these; also loguniform(LO,HI), normal(MEAN,SD) or triangular(LO,MODE,HI)")
      .repeated()
      .in_table("sensitivity");
}
Option option::spread() {
  return number("spread", "X", {0, 1, true},
                "The range of a parameter that has none; 0.2 means ±20%")
      .by_default(sensitivity::UncertaintyOptions().spread)
      .in_table("sensitivity");
}
Option option::hold() {
  return number("hold", "T", {0}, "Let the controls change only at these intervals of time")
      .in_table("control");
}

std::vector<Option> with_model_options(std::vector<Option> own) {
  using namespace option;
  const auto has = [&](const char* key) { return std::ranges::count(own, key, &Option::key) > 0; };
  if (has("plot")) own.push_back(text("figure", "NAME", "Draw this one of the result's figures"));
  if (has("plot") || has("formats")) std::ranges::move(print_options(), std::back_inserter(own));
  own.push_back(
      text("set", "NAME=VALUE",
           "Change a parameter, an initial value, a control's baseline, start or duration")
          .repeated());
  own.push_back(text("scenario", "NAME", "Use one of the file's [scenarios]"));
  own.push_back(text("fitted", "FILE", "Use the estimates that 'fit --json' printed"));
  // A script can then pass one set of options to every command.
  if (!has("seed")) {
    own.push_back(integer("seed", seed().bounds,
                          "Has no effect: this command gives one result for any seed"));
  }
  own.push_back(integer("threads", {1, limits::threads}, "Use at most this many threads"));
  return own;
}

std::vector<Option> option::series_options() {
  return {
      text("time", "COL", "The column of times, or several such as Year,Week; found by default"),
      choice("time_unit", {table::unit_names.begin(), table::unit_names.end()},
             "What plain numbers in the time column count"),
      choice("weeks", {"iso", "cdc"},
             "Whether numbered weeks begin on Monday (ISO) or Sunday (MMWR)"),
      integer("year", {1, 9999}, "The year of the earliest row, for times without one"),
      text("date_order", "ORDER", "dmy, mdy or ymd, for dates that read more than one way"),
      text("where", "COL=VALUE", "Keep only these rows", Type::conditions).repeated(),
      boolean("sum", "Add up the rows that share a date"),
      boolean("count", "Take each row for one case, and give the column count"),
      text("missing", "TEXT", "A further mark of an empty cell").repeated(),
      text("decimal", "MARK", "The decimal mark: . or ,"),
      text("separator", "CHAR", "What parts the cells: one character, tab or space"),
      text("encoding", "NAME", "Such as windows-1251; UTF and Windows-1252 are found by default"),
      text("sheet", "NAME", "The sheet of a workbook, by name or number")};
}

table::Format read_format(const Settings& settings) {
  return {settings.text("sheet"), settings.text("encoding"), settings.text("separator"),
          settings.text("decimal")};
}

std::vector<model::Entry> read_vary(const Settings& settings) {
  const model::Entry* vary = settings.find("vary");
  if (vary != nullptr && vary->kind == model::Entry::Kind::table) return vary->items;
  return sensitivity::read_assignments(settings.list("vary"));
}

sensitivity::UncertaintyOptions read_uncertainty(const Settings& settings) {
  return {read_vary(settings), *settings.number("spread")};
}

}  // namespace episteer::commands
