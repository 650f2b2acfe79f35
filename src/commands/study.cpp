#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "base/version.hpp"
#include "commands/definition/figures.hpp"
#include "commands/shared.hpp"
#include "model/overrides.hpp"
#include "sections/model/sections.hpp"

namespace episteer::commands {
namespace {

/// Names the fitted values that no scenario and no `set` overrules.
std::string provenance(const LoadedModel& loaded) {
  const model::Model& model = loaded.model;
  const auto end_of_fit =
      std::ranges::find(model.overrides, model::keys::end_of_fit, &model::Entry::key);
  const std::span<const model::Entry> stronger(end_of_fit, model.overrides.end());
  std::vector<std::string> names;
  for (const model::Entry& entry : loaded.setup.fitted) {
    const std::string name = model::base_name(entry.key);
    if (std::ranges::count(stronger, name, &model::Entry::key) == 0) add_once(names, name);
  }
  if (names.empty()) return {};
  return fmt::format("This section uses the fitted values of {}.", list_in_words(names));
}

/// The study's own options that a step takes too. A fit's `from` and a sweep's `vary` mean other
/// things.
Values handed_to(const Command& command, const Settings& study) {
  Values values;
  for (const char* key : {"seed", "from", "vary"}) {
    const Option* own = command.find(key);
    if (study.given(key) == nullptr || own == nullptr) continue;
    if (own->key == "seed" || !own->shared_table.empty())
      values[key] = mapped(study.list(key), &model::Entry::text);
  }
  return values;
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
      const Settings own(command, settings.operand(), handed_to(command, settings));
      command.study_step(loaded->model, own.with_model(loaded), report);
    }
  };
  Setup setup = loaded->setup;
  run_steps(true);
  if (report.fit) {
    setup.use_fit(report.fit);
    loaded = load(setup);
  }
  report.provenance = provenance(*loaded);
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
               boolean("no_fit", "Use the values in the model file"), from(), vary(), formats(),
               seed(), json(), force()}),
          .examples = {"study savicr -o out", "study seaijhrd --data case_time_series.csv -o out"},
          .run = run_study};
}

}  // namespace episteer::commands
