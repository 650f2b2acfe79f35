#pragma once

#include <map>

#include <nlohmann/json.hpp>

#include "commands/definition/command.hpp"

namespace episteer::commands {

/// Gathers a study's sections, results and failures as its steps run. A section goes to the place
/// of a command in `all_commands()`, which is called its part.
class ReportBuilder {
 public:
  explicit ReportBuilder(const Settings& study) : study_(study) {}

  /// The settings of `study` itself.
  [[nodiscard]] const Settings& study() const { return study_; }

  /// Runs a command, and keeps its JSON under the part's name, its section and its failures.
  void run(const std::string& part, const std::string& title, const std::function<Outcome()>& step);
  /// Runs a step that adds its own results. If it throws, the cause takes its section's place.
  void attempt(const std::string& part, const std::string& title,
               const std::function<void()>& step);

  /// Passes on a result for `results`, or rejects it if the report would outgrow the memory.
  Json admitted(Json result);

  void add(const std::string& part, report::Section section);
  /// Adds a side result, whose findings stay in its section and out of the report's opening.
  void add_aside(const std::string& part, report::Section section);
  /// Counts a step as failed, where its section says so already.
  void note_failure(const std::string& title, const std::string& cause);

  /// Makes the report, which closes with `last`.
  Outcome finish(std::string title, std::string subtitle, report::Section last);

  Json results;
  std::shared_ptr<const fit::Result> fit;  ///< The later steps use it.
  std::string provenance;                  ///< Unless it is empty, each new section opens with it.

 private:
  const Settings& study_;
  std::multimap<const Command*, report::Section> sections_;
  Outcome outcome_;
  std::size_t values_ = 0;  ///< Of the results that were admitted.
};

}  // namespace episteer::commands
