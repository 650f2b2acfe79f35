#include "commands/definition/command.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/context.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "commands/definition/figures.hpp"
#include "model/read/arrays.hpp"

namespace episteer::commands {
namespace {

Setup read_setup(const Settings& settings) {
  Setup setup{model::open(settings.operand())};
  if (const model::Entry* name = settings.given("scenario")) setup.scenario = *name;
  if (settings.given("fitted")) setup.use_stored_fit(settings.text("fitted"));
  for (const model::Entry& assignment : settings.list("set")) {
    setup.set.push_back(model::parse_assignment("--set", assignment.text));
  }
  if (auto duration = duration_override(settings.given("days"), settings.given("duration"))) {
    setup.set.push_back(*std::move(duration));
  }
  return setup;
}

}  // namespace

std::string Outcome::plain_text() const { return text ? text() : report::to_text(section()); }

std::string Outcome::json_text() const { return episteer::json_text(json()); }

std::vector<report::File> Outcome::report_files() const {
  std::vector<report::File> all = report::to_files(*document);
  all.push_back({"results.json", json_text()});
  return all;
}

Failure current_failure() try { throw; } catch (const Stopped&) {
  return {Status::stopped, Error("the request was stopped")};
} catch (const InputError& error) {
  return {Status::bad_input, error};
} catch (const std::bad_alloc&) {
  return {Status::failed, Error("there is not enough memory")};
} catch (const std::exception& error) {
  return {Status::failed, Error(error.what())};
}

const Option* Command::find(std::string_view key) const {
  for (const Option& option : options) {
    if (option.key == key && option.audience != Audience::file_only) return &option;
  }
  return nullptr;
}

const Command& find_command(std::string_view name) {
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  reject(fmt::format("there is no command '{}'", name), suggest(name, names));
}

Settings prepare(const Command& command, std::string operand, const Values& values) {
  Settings settings(command, std::move(operand), values);
  check_figure_options(settings);
  const bool is_data = command.run_without_model && model::names_a_table(settings.operand());
  if (command.run == nullptr || is_data) return settings;
  return settings.with_model(load(read_setup(settings)));
}

Outcome execute(const Settings& settings) {
  const Command& command = settings.command();
  const auto& loaded = settings.loaded();
  for (const solve::Capability need : command.needs) {
    if (loaded) solve::require(loaded->model, need, "'" + command.name + "'");
  }
  Outcome outcome;
  with_threads(settings.given("threads") ? static_cast<int>(*settings.count("threads")) : 0, [&] {
    outcome = loaded ? command.run(loaded->model, settings) : command.run_without_model(settings);
  });
  std::vector<std::string> warnings = settings.model_warnings();
  add_distinct(warnings, outcome.warnings);
  outcome.warnings = std::move(warnings);
  return outcome;
}

}  // namespace episteer::commands
