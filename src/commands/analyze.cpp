#include "analysis/analyze.hpp"

#include "commands/shared.hpp"
#include "sections/analysis/analysis_section.hpp"

namespace episteer::commands {
namespace {

std::optional<model::Range> diagram_range(const model::Model& model, const Settings& settings) {
  const model::Entry* ends = settings.find("range");
  if (ends == nullptr) return {};
  const bool is_given = settings.given("range") != nullptr;
  const model::Entry* parameter =
      is_given ? settings.find("bifurcation") : settings.in_file("bifurcation");
  if (parameter == nullptr) {
    reject(ends->key_place, "this range has no parameter",
           is_given ? "add --bifurcation NAME" : "add bifurcation = \"NAME\"");
  }
  const model::Range range = model.range(*ends);
  if (!(range.low < range.high)) reject(ends->place, "this range has no width");
  // The file's range belongs to the file's parameter.
  if (parameter->as_text() != settings.text("bifurcation")) return {};
  return range;
}

analysis::Options analysis_options(const model::Model& model, const Settings& settings) {
  return {.at = model.time_of(*settings.find("at")),
          .bifurcation = settings.entry("bifurcation"),
          .range = diagram_range(model, settings),
          .thresholds = settings.list("threshold")};
}

Outcome run_analyze(const model::Model& model, const Settings& settings) {
  const auto result = shared(analysis::analyze(model, analysis_options(model, settings)));
  return {.json = [=] { return to_json(*result); },
          .section = [=, &model] { return sections::analysis_section(model, *result); },
          .warnings = result->warnings,
          .main_figure = "bifurcation"};
}

void check_analyze(const model::Model& model, const Settings& settings) {
  analysis::check_options(model, analysis_options(model, settings));
}

void study_analyze(const model::Model& model, const Settings& settings, ReportBuilder& report) {
  report.run("analyze", "Analysis", [&] { return run_analyze(model, settings); });
}

}  // namespace

Command analyze_command() {
  using namespace option;
  return {.name = "analyze",
          .summary = "Find R0, the equilibria and their stability",
          .operand = "MODEL",
          .options = with_model_options(
              {text("bifurcation", "PARAM", "Follow the equilibria as this parameter varies")
                   .in_table("analyze"),
               text("range", "LO:HI", "The span of that diagram", Type::range).in_table("analyze"),
               text("threshold", "PARAM", "Find the value of this that brings R0 to 1")
                   .repeated()
                   .in_table("analyze", "thresholds"),
               text("at", "TIME", "Take parameters that change at this time or date")
                   .by_default(0)
                   .in_table("analyze"),
               json(), latex(), plot(), force()}),
          .tables = {"analyze"},
          .examples = {"analyze seaijhrd", "analyze sevir --bifurcation beta --plot diagram.svg",
                       "analyze seihr --scenario as_computed --latex"},
          .needs = {solve::Capability::equilibria},
          .run = run_analyze,
          .check = check_analyze,
          .study_step = study_analyze};
}

}  // namespace episteer::commands
