#pragma once

#include <map>
#include <memory>

#include "base/json.hpp"
#include "study/study.hpp"

namespace episteer::study {

/// The parts of a report, in the order in which they are read. They are run in another.
enum class Part {
  model,
  analysis,
  fit,
  simulation,
  sensitivity,
  sweeps,
  control,
  compare,
  scenarios,
  methods,
};

/// Gathers a study's sections, results and failures as its steps run.
class Notebook {
 public:
  explicit Notebook(const Options& options);
  ~Notebook();
  Notebook(const Notebook&) = delete;
  Notebook& operator=(const Notebook&) = delete;

  /// Runs a step. If it throws, the cause takes the place of its section.
  void attempt(Part part, const std::string& title, const std::function<void()>& step);
  void announce(std::string_view title) const;

  void add(Part part, report::Section section);
  /// The same for a side result, whose findings stay in its section and out of the opening.
  void add_aside(Part part, report::Section section);
  /// Counts a step as failed, where its section says so already.
  void note_failure(const std::string& title, const std::string& cause);
  /// From now on, each section opens by saying this.
  void set_provenance(std::string sentence) { provenance_ = std::move(sentence); }

  Json& results() { return *results_; }
  Study finish(std::string title, std::string subtitle);

 private:
  const Options& options_;
  std::multimap<Part, report::Section> sections_;
  std::unique_ptr<Json> results_;
  std::vector<std::string> failures_;
  bool bad_input_ = false;
  std::string provenance_;
};

}  // namespace episteer::study
