// The typed functions of <episteer/episteer.hpp>. Each runs a command, on this machine's files.

#include "episteer/episteer.hpp"

#include <nlohmann/json.hpp>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "commands/definition/study_files.hpp"
#include "host/disk.hpp"
#include "host/folder.hpp"

namespace episteer {

struct Model::Data : commands::LoadedModel {
  std::vector<std::string> files_read;
};

struct ModelAccess {
  static Model make(const commands::LoadedModel& loaded) {
    return Model(std::make_shared<Model::Data>(Model::Data{loaded, host::files_read()}));
  }
  static std::shared_ptr<const commands::LoadedModel> loaded(const Model& model) {
    return model.data_;
  }
  static std::vector<std::string> files_read(const Model& model) { return model.data_->files_read; }
};

namespace {

using Texts = std::vector<std::string>;

/// An empty field of the options stands for one that was not given.
Texts if_given(const std::string& text) { return text.empty() ? Texts() : Texts{text}; }
Texts if_given(std::optional<double> number) {
  return number ? Texts{exact_number(*number)} : Texts();
}

/// A command that has run.
struct Call {
  Call(const char* command, const Model& model, const commands::Values& values)
      : settings(commands::Settings(commands::find_command(command), "", values)
                     .with_model(ModelAccess::loaded(model))),
        outcome(commands::execute(settings)),
        json(outcome.json()) {}

  void require_an_answer() const {
    if (!outcome.failures.empty()) throw ComputeError(outcome.failures.front());
  }

  ContextScope scope{host::local_context()};
  commands::Settings settings;
  commands::Outcome outcome;
  Json json;
};

/// One member of each object in an object.
Numbers members(const Json& objects, const char* key) {
  Numbers numbers;
  for (const auto& [name, object] : objects.items()) {
    numbers[name] = object.at(key).is_null() ? NAN : object.at(key).get<double>();
  }
  return numbers;
}

void flatten(const Json& json, std::vector<double>& numbers) {
  if (!json.is_array()) return numbers.push_back(json.get<double>());
  for (const Json& item : json) flatten(item, numbers);
}

}  // namespace

Model Model::load(const std::string& path_or_example, const ModelOptions& options) {
  const ContextScope scope(host::local_context());
  const commands::Values values{{"scenario", if_given(options.scenario)},
                                {"fitted", if_given(options.fitted)},
                                {"set", options.set}};
  return ModelAccess::make(
      *commands::prepare(commands::find_command("check"), path_or_example, values).loaded());
}

Simulation simulate(const Model& model, const SimulateOptions& options) {
  const Call call(
      "simulate", model,
      {{"step", if_given(std::min(options.step, limits::duration))}, {"output", options.outputs}});
  return {call.json["time"], call.json["compartments"], call.json["outputs"], call.outcome.warnings,
          json_text(call.json)};
}

Analysis analyze(const Model& model, const AnalyzeOptions& options) {
  const Call call("analyze", model, {{"bifurcation", if_given(options.bifurcation)}});
  Analysis summary{.warnings = call.outcome.warnings, .json = json_text(call.json)};
  if (call.json["r0"].is_number()) {
    summary.r0 = call.json["r0"].get<double>();
    call.json["elasticities"].get_to(summary.elasticities);
  }
  return summary;
}

Sweep sweep(const Model& model, const SweepOptions& options) {
  const Call call("sweep", model, {{"vary", options.vary}, {"output", if_given(options.output)}});
  Sweep summary{call.json["grid"], {}, call.outcome.warnings, json_text(call.json)};
  flatten(call.json["values"], summary.values);
  return summary;
}

Sensitivity rank_parameters(const Model& model, const SensitivityOptions& options) {
  const Call call("sensitivity", model,
                  {{"output", if_given(options.output)},
                   {"method", if_given(options.method)},
                   {"vary", options.vary},
                   {"samples", if_given(options.samples)},
                   {"seed", {std::to_string(options.seed)}}});
  Texts warnings = call.settings.model_warnings();  // The indices are those of the first output.
  add_distinct(warnings, call.json["warnings"].get<Texts>());
  return {members(call.json["indices"], call.json["method"] == "prcc" ? "prcc" : "total"), warnings,
          json_text(call.json)};
}

Fit fit_to_data(const Model& model, const FitOptions& options) {
  const Call call("fit", model,
                  {{"fit", if_given(options.name)},
                   {"data", if_given(options.data)},
                   {"seed", {std::to_string(options.seed)}}});
  commands::Setup setup = call.settings.loaded()->setup;
  setup.use_fit(call.outcome.fit);
  return {ModelAccess::make(*commands::load(setup)), members(call.json["estimates"], "value"),
          call.json["loss"], call.outcome.warnings, json_text(call.json)};
}

OptimalControl optimize_controls(const Model& model, const ControlOptions& options) {
  const Call call("control", model,
                  {{"strategy", if_given(options.strategy)}, {"hold", if_given(options.hold)}});
  call.require_an_answer();
  return {call.json["objective"],        call.json["time"],     call.json["controls"],
          call.json["hold"] == "linear", call.outcome.warnings, json_text(call.json)};
}

Comparison compare_strategies(const Model& model, const CompareOptions& options) {
  const Call call("compare", model, {{"willingness_to_pay", if_given(options.willingness_to_pay)}});
  call.require_an_answer();
  Comparison summary{{}, call.outcome.warnings, json_text(call.json)};
  for (const Json& each : call.json["strategies"]) {
    summary.strategies.push_back(
        {each["name"], each["cost"], each["effect"], each["status"] == "frontier"});
    if (each["icer"].is_number()) summary.strategies.back().icer = each["icer"].get<double>();
  }
  return summary;
}

Study run_study(const Model& model, const StudyOptions& options) {
  const ContextScope scope(host::local_context());
  if (!options.folder.empty()) host::prepare_folder(options.folder, options.force);
  const Call call("study", model,
                  {{"data", if_given(options.data)},
                   {"no_fit", {options.fit ? "false" : "true"}},
                   {"seed", {std::to_string(options.seed)}}});
  Texts warnings = call.outcome.warnings;
  if (!options.folder.empty()) {
    Texts inputs = ModelAccess::files_read(model);
    add_distinct(inputs, host::files_read());
    const std::vector<report::File> files = study_files(call.outcome, call.settings, warnings);
    host::write_folder(options.folder, files, options.force, inputs);
  }
  return {call.json["findings"], call.outcome.failures, warnings, json_text(call.json)};
}

}  // namespace episteer
