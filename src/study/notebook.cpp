#include "study/notebook.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace episteer::study {
namespace {

using Sentences = std::vector<std::string>;

Sentences gather(const report::Document& document, Sentences report::Section::*field) {
  Sentences all;
  for (const report::Section& section : document.sections) {
    for (const std::string& sentence : section.*field) {
      if (std::ranges::count(all, sentence) == 0) all.push_back(sentence);
    }
  }
  return all;
}

}  // namespace

Sentences Study::findings() const { return gather(document, &report::Section::findings); }

Sentences Study::warnings() const { return gather(document, &report::Section::warnings); }

std::vector<report::File> Study::files() const {
  std::vector<report::File> all = report::to_files(document);
  all.push_back({"results.json", results});
  return all;
}

Notebook::Notebook(const Options& options)
    : options_(options), results_(std::make_unique<Json>()) {}

Notebook::~Notebook() = default;

void Notebook::attempt(Part part, const std::string& title, const std::function<void()>& step) {
  announce(title);
  try {
    step();
  } catch (const Error& error) {
    const std::string message = error.what();
    const std::string cause = message.substr(0, message.find('\n'));
    report::Section section{.title = title,
                            .warnings = {fmt::format("{} failed: {}", title, cause)}};
    if (cause != message) section.add(report::Code{message});
    sections_.emplace(part, std::move(section));
    note_failure(title, message);
    bad_input_ |= dynamic_cast<const InputError*>(&error) != nullptr;
  }
}

void Notebook::announce(std::string_view title) const {
  if (options_.announce) options_.announce(title);
}

void Notebook::add(Part part, report::Section section) {
  if (!provenance_.empty()) {
    section.blocks.insert(section.blocks.begin(), report::Callout{report::Tone::note, provenance_});
  }
  sections_.emplace(part, std::move(section));
}

void Notebook::add_aside(Part part, report::Section section) {
  if (!section.findings.empty()) {
    section.blocks.insert(section.blocks.begin(),
                          report::Bullets{std::exchange(section.findings, {})});
  }
  add(part, std::move(section));
}

void Notebook::note_failure(const std::string& title, const std::string& cause) {
  failures_.push_back(fmt::format("{}: {}", title, cause));
}

Study Notebook::finish(std::string title, std::string subtitle) {
  Study study{{std::move(title), std::move(subtitle)}, {}, failures_, bad_input_};
  for (auto& [part, section] : sections_) study.document.sections.push_back(std::move(section));
  results()["findings"] = study.findings();
  results()["warnings"] = study.warnings();
  results()["failures"] = study.failures;
  study.results = json_text(results());
  return study;
}

}  // namespace episteer::study
