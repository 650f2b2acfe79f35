#include "commands/shared.hpp"
#include "model/strategies.hpp"
#include "sections/control/control_section.hpp"

namespace episteer::commands {
namespace {

Outcome run_control(const model::Model& model, const Settings& settings) {
  if (model.controls.empty()) {
    reject(model.file->name + " has no [controls], so there is nothing to optimise",
           "add one, such as:  [controls]  v = { range = [0, 0.05], cost = \"1e7 * v^2\" }");
  }
  control::Options options{.hold = settings.number("hold").value_or(0)};
  options.method = settings.choice<control::Method>("method");
  if (const model::Entry* name = settings.find("strategy")) {
    options.free = model::find_strategy(model, *name).controls;
  }
  if (!settings.is_set("derive")) return control_outcome(model, control::optimize(model, options));
  const auto derivation = shared(control::derive(model, options));
  return {.json = [=] { return to_json(*derivation); },
          .section = [=, &model] { return sections::derivation_section(model, *derivation); }};
}

}  // namespace

Outcome control_outcome(const model::Model& model, control::Result optimum) {
  const auto result = shared(control::explain(model, std::move(optimum)));
  Outcome outcome{.json = [=, &model] { return to_json(model, *result); },
                  .section = [=, &model] { return sections::control_section(model, *result); },
                  .warnings = result->warnings,
                  .notes = result->optimum.notes};
  if (!result->optimum.failure.empty()) outcome.failures = {result->optimum.failure};
  return outcome;
}

Command control_command() {
  using namespace option;
  return {.name = "control",
          .summary = "Find the optimal controls",
          .operand = "MODEL",
          .options = with_model_options(
              {text("strategy", "NAME", "Optimise only this strategy's controls; by default all"),
               hold(),
               choice("method", {"newton", "sweep"},
                      "Interior point, or the papers' forward-backward sweep")
                   .by_default("newton"),
               boolean("derive", "Print Pontryagin's conditions instead of solving them"), json(),
               latex(), plot(), force()}),
          .tables = {"control"},
          .examples = {"control svfpeaitrd --strategy treatment --hold 7",
                       "control seihr --derive --latex"},
          .needs = {solve::Capability::optimal_control},
          .run = run_control};
}

}  // namespace episteer::commands
