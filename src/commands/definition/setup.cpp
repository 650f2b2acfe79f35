#include "commands/definition/setup.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/memory.hpp"
#include "commands/definition/command.hpp"
#include "commands/definition/figures.hpp"
#include "fit/stored.hpp"
#include "model/overrides.hpp"

namespace episteer::commands {
namespace {

model::Entry end_of_fit(const std::string& scenario, const std::string& further = "") {
  return model::Entry::list(model::keys::end_of_fit,
                            {model::Entry::of("", scenario), model::Entry::of("", further)});
}

/// A fit under a scenario of its own may well have another start, and is then meant to.
void warn_of_moved_start(const Setup& setup, model::Model& model) {
  const fit::Result& fitted = *setup.fit;
  if (!fitted.axis.start || !model.axis.start || fitted.axis.start == model.axis.start) return;
  const bool is_same_scenario = setup.scenario && setup.scenario->text == fitted.scenario;
  if (!fitted.scenario.empty() && !is_same_scenario &&
      std::ranges::count(setup.set, "start", &model::Entry::key) == 0)
    return;
  model.warnings.push_back(fmt::format(
      "The fit starts on {0}, but `start` is now {1}, so the state of {0} has been moved to that "
      "date. To begin a policy then, leave `start` as it was, and give `--from {1}` or `from` "
      "under [control].",
      fitted.axis.start->iso(), model.axis.start->iso()));
}

}  // namespace

void Setup::use_fit(std::shared_ptr<const fit::Result> result) {
  if (!fitted.empty()) fitted.pop_back();
  for (model::Entry& estimate : fit::overrides(*result)) fitted.push_back(std::move(estimate));
  fitted.push_back(end_of_fit(result->scenario, scenario ? scenario->text : ""));
  fit = std::move(result);
}

void Setup::use_stored_fit(const std::string& path) {
  fit = shared(fit::read_stored(path, model::time_unit_of(*file)));
  fitted = fit::stored_overrides(*fit, path);
  fitted.push_back(end_of_fit(fit->scenario));
}

std::optional<model::Entry> duration_override(const model::Entry* days,
                                              const model::Entry* duration) {
  if (duration == nullptr) return days ? std::optional(*days) : std::nullopt;
  if (days != nullptr)
    reject(duration->place, "both days and duration are given", "keep one of them");
  model::Entry entry = *duration;
  entry.key = model::keys::duration;
  return entry;
}

std::shared_ptr<const LoadedModel> load(const Setup& setup) {
  std::vector<std::string> tables{figures_table};
  for (const Command& command : all_commands()) {
    tables.insert(tables.end(), command.tables.begin(), command.tables.end());
  }
  model::check_top_level_keys(*setup.file, tables);

  std::vector<model::Entry> overrides = setup.fitted;
  overrides.insert(overrides.end(), setup.set.begin(), setup.set.end());
  if (setup.scenario) model::add_scenario(overrides, *setup.file, *setup.scenario);
  model::Model model = model::build(setup.file, std::move(overrides));
  if (setup.fit) {
    warn_of_moved_start(setup, model);
    if (const auto caveat = fit::caveat(*setup.fit)) model.warnings.push_back(*caveat);
  }
  auto loaded = shared(LoadedModel{setup, std::move(model)});
  // A command copies the graph several times, and compiles it.
  constexpr double bytes_per_operation = 520;
  require_memory(bytes_per_operation * static_cast<double>(loaded->model.graph.size()),
                 "this model", "use fewer groups");
  for (const Command& command : all_commands()) {
    const Settings settings = Settings(command).with_model(loaded);
    if (command.check != nullptr) command.check(loaded->model, settings);
  }
  check_figures(loaded->model);
  return loaded;
}

void check_scenarios(const model::Model& model) {
  for (const std::string& name : model.scenario_names()) {
    std::ignore = model.under_scenario(model::Entry::of("scenario", name));
  }
}

}  // namespace episteer::commands
