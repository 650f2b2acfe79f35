#include <fmt/format.h>

#include "base/text.hpp"
#include "commands/shared.hpp"
#include "sections/sensitivity/sections.hpp"
#include "sensitivity/json.hpp"

namespace episteer::commands {
namespace {

std::span<const model::Entry> sweep_tables(const model::Model& model) {
  const model::Entry* sweeps = model.section("sweeps");
  return sweeps ? sweeps->as_table() : std::span<const model::Entry>();
}

/// The table that `sweep` names; else the file's only one, unless `vary` makes a new sweep.
model::Entry chosen_sweep(const model::Model& model, const Settings& settings) {
  const model::Entry* name = settings.given("sweep");
  if (!name && settings.given("vary")) return {};
  std::vector<std::string> names;
  for (const model::Entry& table : sweep_tables(model)) {
    if (name ? table.key == name->text : sweep_tables(model).size() == 1) return table;
    names.push_back(table.key);
  }
  if (name) {
    reject(name->place, fmt::format("the model has no [sweeps.{}]", name->text),
           suggest(name->text, names));
  }
  reject("there is nothing to vary", names.empty()
                                         ? "add, for example, --vary beta=0.1:1:20"
                                         : "add --vary, or --sweep with " + join(names, " or "));
}

sensitivity::SweepOptions sweep_options(const Settings& common, const model::Entry& table) {
  const Settings settings = common.with_table(table);
  const std::optional<model::Entry> duration =
      duration_override(settings.in_file("days"), settings.in_file("duration"));
  // The model has the caller's duration already.
  return {table.key, read_vary(settings), settings.entry("output"),
          settings.given("days") || settings.given("duration") ? std::nullopt : duration,
          strategy_outputs(settings)};
}

sensitivity::Sweep run_table(const Settings& common, const model::Entry& table) {
  const Settings settings = common.with_table(table);
  return sensitivity::sweep(*model_for_outputs(settings, settings.list("output")),
                            sweep_options(common, table));
}

Outcome run_sweep(const model::Model& model, const Settings& settings) {
  const model::Entry table = chosen_sweep(model, settings);
  refuse_idle_from(settings, settings.with_table(table).list("output"));
  const auto result = shared(run_table(settings, table));
  Outcome outcome{.json = [=] { return to_json(*result); },
                  .section =
                      [=] {
                        return sections::sweep_section({result.get(), 1});
                      },
                  .warnings = result->warnings,
                  .notes = result->notes};
  if (settings.is_set("csv"))
    outcome.text = [=] { return report::to_csv(sections::sweep_table(*result)); };
  return outcome;
}

void check_sweeps(const model::Model& model, const Settings& settings) {
  for (const model::Entry& table : sweep_tables(model)) {
    if (table.kind != model::Entry::Kind::table || table.key == "vary") {
      reject(table.key_place, "each sweep needs a table of its own", "write [sweeps.NAME]");
    }
    const sensitivity::SweepOptions options = sweep_options(settings, table);
    const model::Entry& vary = table.require("vary");
    if (vary.as_table().empty()) reject(vary.place, "this sweep has nothing to vary");
    sensitivity::check_options(model, options);
    check_policy_start(model, settings.with_table(table));
  }
}

void study_sweeps(const model::Model& model, const Settings& settings, ReportBuilder& report) {
  std::vector<sensitivity::Sweep> sweeps;
  for (const model::Entry& table : sweep_tables(model)) {
    report.attempt("sweep", "Sweep " + table.key, [&] {
      sensitivity::Sweep sweep = run_table(settings, table);
      report.results["sweeps"][table.key] = report.admitted(to_json(sweep));
      sweeps.push_back(std::move(sweep));
    });
  }
  if (!sweeps.empty()) report.add_aside("sweep", sections::sweep_section(sweeps));
}

}  // namespace

Command sweep_command() {
  using namespace option;
  return {.name = "sweep",
          .summary = "Compute an output as one or two parameters vary",
          .operand = "MODEL",
          .options = with_model_options(
              {text("vary", "NAME=LO:HI:N", "Once or twice; also NAME=LO:HI:N:log, or NAME=A,B,C")
                   .repeated()
                   .in_table("sweeps.NAME"),
               text("output", "EXPR",
                    "Such as \"peak(I)\", \"icer(NAME)\", or I for whole curves; R0 by default")
                   .in_table("sweeps.NAME"),
               days().in_table("sweeps.NAME"), duration().in_table("sweeps.NAME"),
               from_for_outputs().in_table("sweeps.NAME"),
               text("sweep", "NAME", "Run the file's [sweeps.NAME]"),
               boolean("csv", "Print every value as CSV"), json(), latex(), plot(), force()}),
          .tables = {"sweeps"},
          .examples = {"sweep seihr --vary beta=0.01:0.2:40 --vary gamma=0.2:1:40 --plot r0.svg",
                       "sweep seihr --vary M=0.1,0.3,0.5 --output I --csv"},
          .needs = {solve::Capability::batches},
          .uses_cluster = true,
          .run = run_sweep,
          .check = check_sweeps,
          .study_step = study_sweeps};
}

}  // namespace episteer::commands
