#include "commands/shared.hpp"
#include "model/infections/infections.hpp"
#include "model/json.hpp"
#include "sections/model/sections.hpp"

namespace episteer::commands {
namespace {

Outcome run_check(const model::Model& model, const Settings& settings) {
  check_scenarios(model);
  return {.json = [&] { return model::to_json(model); },
          .section =
              [&model, fitted = settings.loaded()->setup.fit] {
                return sections::model_section(model, fitted.get());
              }};
}

void check_new_infections(const model::Model& model, const Settings&) {
  if (model.section("new_infections") == nullptr) return;
  expr::Graph copy = model.graph;
  model::new_infections(model, copy);
}

void study_model(const model::Model& model, const Settings& settings, ReportBuilder& report) {
  report::Section section = sections::model_section(model, settings.loaded()->setup.fit.get());
  section.warnings = model.warnings;
  report.add("check", std::move(section));
  report.results["model"] = model::to_json(model);
}

}  // namespace

Command check_command() {
  using namespace option;
  return {.name = "check",
          .summary = "Check a model file, and print its equations",
          .operand = "MODEL",
          .options = with_model_options({latex(), json(), plot(), force()}),
          .examples = {"check sevir", "check seihr --latex", "check seaijhrd --plot flows.svg"},
          .run = run_check,
          .check = check_new_infections,
          .study_step = study_model};
}

}  // namespace episteer::commands
