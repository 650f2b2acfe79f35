#pragma once

#include <functional>
#include <memory>

#include "base/json.hpp"
#include "commands/definition/settings.hpp"
#include "report/render.hpp"
#include "solve/backend.hpp"

namespace episteer::commands {

/// The exit status.
enum class Status { done = 0, failed = 1, bad_input = 2, stopped = 130 };

/// What a command found. Each form is made only if a front end asks for it, and may refer to the
/// model, so the settings must outlive the outcome.
struct Outcome {
  std::function<Json()> json;
  std::function<report::Section()> section;  ///< Empty if the command has no report.
  std::function<std::string()> text;         ///< Printed in place of the section, if it is set.
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  std::vector<std::string> failures;         ///< Why the result, or a part of it, is no answer.
  bool bad_input = false;                    ///< One of the failures is the fault of the input.
  std::string main_figure;                   ///< The figure for `--plot`; by default the first.
  std::optional<report::Document> document;  ///< A whole report, for a folder.
  std::vector<report::File> files;           ///< A new file, then its companions.
  std::shared_ptr<const fit::Result> fit;    ///< Set by a command that estimates parameters.

  [[nodiscard]] Status status() const {
    return bad_input ? Status::bad_input : failures.empty() ? Status::done : Status::failed;
  }
  [[nodiscard]] std::string plain_text() const;
  [[nodiscard]] std::string json_text() const;
  /// The files of the document, and results.json.
  [[nodiscard]] std::vector<report::File> report_files() const;
};

/// Why a command has no outcome.
struct Failure {
  Status status;
  Error error;
};

/// Sorts the exception that is being handled.
Failure current_failure();

/// Lets the forms of an outcome share one result.
template <typename Result>
std::shared_ptr<const Result> shared(Result result) {
  return std::make_shared<const Result>(std::move(result));
}

class ReportBuilder;

/// The one definition of a command, from which every front end works.
struct Command {
  std::string name;
  std::string summary;
  std::string operand;  ///< MODEL, FILE or NAME; empty if it takes none.
  std::vector<Option> options;
  std::vector<std::string> tables;       ///< The tables of the model file that belong to it.
  std::vector<std::string> examples;     ///< What follows `episteer`.
  std::vector<solve::Capability> needs;  ///< A model whose solvers lack one of these is refused.
  bool uses_cluster = false;

  Outcome (*run)(const model::Model&, const Settings&) = nullptr;
  /// Runs instead if there is no `run`, or if the operand is a data file.
  Outcome (*run_without_model)(const Settings&) = nullptr;
  /// Rejects a mistake in its tables that types and bounds do not catch. Any command calls it.
  void (*check)(const model::Model&, const Settings&) = nullptr;
  /// Adds its part to a study, if the file asks for that.
  void (*study_step)(const model::Model&, const Settings&, ReportBuilder&) = nullptr;
  bool estimates_parameters = false;  ///< Then its step runs before the others.

  /// The option of this key that a caller may give; null if there is none.
  [[nodiscard]] const Option* find(std::string_view key) const;
};

/// In the order of a study's report.
const std::vector<Command>& all_commands();

/// Rejects an unknown name.
const Command& find_command(std::string_view name);

/// Checks the caller's values, and loads the model if the command works on one.
Settings prepare(const Command& command, std::string operand, const Values& values);

/// The outcome's warnings begin with the model's own.
Outcome execute(const Settings& settings);

}  // namespace episteer::commands
