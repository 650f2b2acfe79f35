#include "commands/definition/report_builder.hpp"

#include <utility>

#include <fmt/format.h>

#include "base/memory.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"

namespace episteer::commands {
namespace {

using Sentences = std::vector<std::string>;

Sentences gather(const report::Document& document, Sentences report::Section::*field) {
  Sentences all;
  for (const report::Section& section : document.sections) add_distinct(all, section.*field);
  return all;
}

std::size_t count_values(const Json& json) {
  if (json.is_primitive()) return 1;
  std::size_t count = 0;
  for (const Json& item : json) count += count_values(item);
  return count;
}

}  // namespace

Json ReportBuilder::admitted(Json result) {
  // A value is held as JSON, in a table and in a figure, and then as the text of each.
  constexpr double bytes_per_value = 200;
  const std::size_t values = values_ + count_values(result);
  require_memory(bytes_per_value * static_cast<double>(values), "a report with this result",
                 "make it smaller, or run its command alone");
  values_ = values;
  return result;
}

void ReportBuilder::run(const std::string& part, const std::string& title,
                        const std::function<Outcome()>& step) {
  attempt(part, title, [&] {
    const Outcome outcome = step();
    results[part] = admitted(outcome.json());
    add(part, outcome.section());
    for (const std::string& cause : outcome.failures) note_failure(title, cause);
  });
}

void ReportBuilder::attempt(const std::string& part, const std::string& title,
                            const std::function<void()>& step) {
  announce_step(title);
  try {
    step();
  } catch (const Error& error) {
    const std::string message = error.what();
    const std::string cause = message.substr(0, message.find('\n'));
    report::Section section{.title = title,
                            .warnings = {fmt::format("{} failed: {}", title, cause)}};
    if (cause != message) section.add(report::Code{message});
    sections_.emplace(&find_command(part), std::move(section));
    note_failure(title, message);
    outcome_.bad_input |= dynamic_cast<const InputError*>(&error) != nullptr;
  }
}

void ReportBuilder::add(const std::string& part, report::Section section) {
  if (!provenance.empty()) {
    section.blocks.insert(section.blocks.begin(), report::Callout{report::Tone::note, provenance});
  }
  sections_.emplace(&find_command(part), std::move(section));
}

void ReportBuilder::add_aside(const std::string& part, report::Section section) {
  if (!section.findings.empty()) {
    section.blocks.insert(section.blocks.begin(),
                          report::Bullets{std::exchange(section.findings, {})});
  }
  add(part, std::move(section));
}

void ReportBuilder::note_failure(const std::string& title, const std::string& cause) {
  outcome_.failures.push_back(fmt::format("{}: {}", title, cause));
}

Outcome ReportBuilder::finish(std::string title, std::string subtitle, report::Section last) {
  report::Document& document =
      outcome_.document.emplace(report::Document{title, std::move(subtitle)});
  for (auto& [part, section] : sections_) document.sections.push_back(std::move(section));
  document.sections.push_back(std::move(last));
  report::Section opening{.title = std::move(title),
                          .findings = gather(document, &report::Section::findings)};
  outcome_.warnings = gather(document, &report::Section::warnings);
  results["findings"] = opening.findings;
  results["warnings"] = outcome_.warnings;
  results["failures"] = outcome_.failures;
  outcome_.json = [json = shared(std::move(results))] { return *json; };
  outcome_.section = [opening] { return opening; };
  return std::move(outcome_);
}

}  // namespace episteer::commands
