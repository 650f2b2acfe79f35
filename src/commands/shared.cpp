#include "commands/shared.hpp"

#include <algorithm>
#include <iterator>

#include "base/limits.hpp"
#include "commands/definition/figures.hpp"
#include "economics/strategy_output.hpp"
#include "table/cells/words.hpp"

namespace episteer::commands {
namespace {

bool has_strategy_output(const model::Model& model, std::span<const model::Entry> outputs) {
  return std::ranges::any_of(outputs, [&](const model::Entry& output) {
    return economics::is_strategy_output(model, output);
  });
}

Settings compare_settings(const Settings& other) {
  return Settings(find_command("compare")).with_model(other.loaded());
}

}  // namespace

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
  return text("vary", "NAME=LO:HI",
              "Sample only these; also loguniform(LO,HI), normal(MEAN,SD) or "
              "triangular(LO,MODE,HI), and `fitted` for the fit's own draws")
      .repeated()
      .or_in_table("sensitivity");
}
Option option::spread() {
  return number("spread", "X", {0, 1, true},
                "The range of a parameter that has none; 0.2 means ±20%")
      .by_default(sensitivity::UncertaintyOptions().spread)
      .or_in_table("sensitivity");
}
Option option::hold() {
  return number("hold", "T", {0}, "Let the controls change only at these intervals of time")
      .or_in_table("control");
}
Option option::from() {
  return text("from", "DATE", "Begin the policy at this date or time, or at data_end")
      .or_in_table("control");
}
Option option::from_for_outputs() {
  return text("from", "DATE", "When the policy of objective(NAME) or icer(NAME) begins")
      .or_in_table("compare");
}

std::vector<Option> in_table(const std::string& name, std::vector<Option> options) {
  for (Option& each : options) {
    if (each.audience == Audience::any_caller && each.table.empty()) each = each.in_table(name);
  }
  return options;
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

std::shared_ptr<const model::Model> model_for_outputs(const Settings& settings,
                                                      std::span<const model::Entry> outputs) {
  const std::shared_ptr<const LoadedModel>& loaded = settings.loaded();
  if (!has_strategy_output(loaded->model, outputs)) return {loaded, &loaded->model};
  return policy_model(settings.find("from") != nullptr ? settings : compare_settings(settings));
}

void refuse_idle_from(const Settings& settings, std::span<const model::Entry> outputs) {
  const model::Entry* from = settings.given("from");
  if (from == nullptr || has_strategy_output(settings.loaded()->model, outputs)) return;
  reject(from->place, "this bears only on the outputs objective(NAME) and icer(NAME)");
}

sensitivity::FindComputed strategy_outputs(const Settings& settings) {
  return economics::strategy_outputs(compare_settings(settings).entry("hold"));
}

std::shared_ptr<const model::Model> with_own_duration(const model::Model& model,
                                                      const Settings& settings) {
  const std::optional<model::Entry> own =
      duration_override(settings.in_file("days"), settings.in_file("duration"));
  const bool is_given =
      std::ranges::any_of(settings.loaded()->setup.set, [](const model::Entry& each) {
        return each.key == "days" || each.key == "duration" || each.key == model::keys::duration;
      });
  return shared(own && !is_given ? model.with({&*own, 1}) : model);
}

}  // namespace episteer::commands
