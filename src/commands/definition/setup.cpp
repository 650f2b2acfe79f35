#include "commands/definition/setup.hpp"

#include "base/memory.hpp"
#include "commands/definition/command.hpp"

namespace episteer::commands {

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
  std::vector<std::string> tables;
  for (const Command& command : all_commands()) {
    tables.insert(tables.end(), command.tables.begin(), command.tables.end());
  }
  model::check_top_level_keys(*setup.file, tables);

  std::vector<model::Entry> overrides = setup.fitted;
  overrides.insert(overrides.end(), setup.set.begin(), setup.set.end());
  if (setup.scenario) {
    const std::span<const model::Entry> changes = model::scenario(*setup.file, *setup.scenario);
    overrides.insert(overrides.begin(), changes.begin(), changes.end());
  }
  auto loaded = shared(LoadedModel{setup, model::build(setup.file, std::move(overrides))});
  // A command copies the graph several times, and compiles it.
  constexpr double bytes_per_operation = 450;
  require_memory(bytes_per_operation * static_cast<double>(loaded->model.graph.size()),
                 "this model", "use fewer groups");
  for (const Command& command : all_commands()) {
    const Settings settings = Settings(command).with_model(loaded);
    if (command.check != nullptr) command.check(loaded->model, settings);
  }
  return loaded;
}

void check_scenarios(const model::Model& model) {
  for (const std::string& name : model.scenario_names()) {
    std::ignore = model.under_scenario(model::Entry::of("scenario", name));
  }
}

}  // namespace episteer::commands
