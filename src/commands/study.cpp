#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/version.hpp"
#include "commands/definition/figures.hpp"
#include "commands/shared.hpp"
#include "model/overrides.hpp"
#include "sections/model/sections.hpp"

namespace episteer::commands {
namespace {

/// Names the fitted values that no `set` overrules.
std::string provenance(const Setup& setup) {
  std::vector<std::string> names;
  for (const model::Entry& entry : setup.fitted) {
    const std::string name = model::base_name(entry.key);
    if (std::ranges::count(setup.set, name, &model::Entry::key) == 0) add_once(names, name);
  }
  if (names.empty()) return {};
  return fmt::format("This section uses the fitted values of {}.", list_in_words(names));
}

/// Runs the step of each command. A step that fails is reported in its place, and the rest is kept.
Outcome run_study(const model::Model& as_given, const Settings& settings) {
  if (settings.given("fitted") && settings.given("data")) {
    reject("--data asks for a fit, and --fitted gives one", "leave one of them out");
  }
  check_scenarios(as_given);
  const std::uint64_t seed = *settings.count("seed");
  ReportBuilder report(settings);
  report.results = {{"episteer", version()}, {"seed", seed}};

  std::shared_ptr<const LoadedModel> loaded = settings.loaded();
  const auto run_steps = [&](bool estimating) {
    for (const Command& command : all_commands()) {
      if (command.study_step == nullptr || command.estimates_parameters != estimating) continue;
      const Settings own(command, settings.operand(), {{"seed", {std::to_string(seed)}}});
      command.study_step(loaded->model, own.with_model(loaded), report);
    }
  };
  Setup setup = loaded->setup;
  if (setup.fitted.empty()) run_steps(true);
  if (!report.estimates.empty()) {
    setup.fitted = report.estimates;
    loaded = load(setup);
  }
  report.provenance = provenance(setup);
  run_steps(false);

  std::string subtitle = fmt::format("A study by episteer {}", version());
  if (setup.scenario) subtitle += ", under the scenario " + setup.scenario->text;
  return report.finish(loaded->model.title, std::move(subtitle),
                       sections::methods_section(loaded->model, setup.scenario, setup.set, seed));
}

}  // namespace

Command study_command() {
  using namespace option;
  return {.name = "study",
          .summary = "Fit, analyse, optimise and compare, and write the report",
          .operand = "MODEL",
          .options = with_model_options(
              {text("out", "DIR", "The folder for the report; MODEL_study by default")
                   .for_command_line(),
               text("data", "FILE", "The data to fit, in place of the file that [fit] names"),
               boolean("no_fit", "Use the values in the model file"), formats(), seed(), json(),
               force()}),
          .examples = {"study savicr -o out", "study seaijhrd --data case_time_series.csv -o out"},
          .run = run_study};
}

}  // namespace episteer::commands
