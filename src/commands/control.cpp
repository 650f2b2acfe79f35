#include "commands/shared.hpp"
#include "control/horizon.hpp"
#include "model/strategies.hpp"
#include "sections/control/control_section.hpp"

namespace episteer::commands {
namespace {

Outcome run_control(const model::Model& as_loaded, const Settings& settings) {
  if (as_loaded.controls.empty()) {
    reject(as_loaded.file->name + " has no [controls], so there is nothing to optimise",
           "add one, such as:  [controls]  v = { range = [0, 0.05], cost = \"1e7 * v^2\" }");
  }
  const std::shared_ptr<const model::Model> model = policy_model(settings);
  control::Options options{.hold = settings.number("hold").value_or(0)};
  options.method = settings.choice<control::Method>("method");
  model::Strategy strategy;
  if (const model::Entry* name = settings.find("strategy")) {
    strategy = model::find_strategy(*model, *name);
    options.free = strategy.controls;
  }
  const model::Model posed = model::with_fixed_controls(*model, strategy);
  if (!settings.is_set("derive"))
    return control_outcome(model, control::optimize(posed, options), strategy);
  const auto derivation = shared(control::derive(posed, options));
  return {.json = [=] { return to_json(*derivation); },
          .section = [=] { return sections::derivation_section(*model, *derivation); }};
}

void check_control(const model::Model& model, const Settings& settings) {
  check_policy_start(model, settings);
  control::end_range(model);
  if (const model::Entry* name = settings.find("strategy")) model::find_strategy(model, *name);
}

}  // namespace

Outcome control_outcome(const std::shared_ptr<const model::Model>& model, control::Result optimum,
                        const model::Strategy& strategy) {
  const auto result = shared(control::explain(*model, std::move(optimum), strategy));
  Outcome outcome{.json = [=] { return to_json(*model, *result); },
                  .section = [=] { return sections::control_section(*model, *result); },
                  .warnings = result->warnings,
                  .notes = result->optimum.notes};
  if (!result->optimum.failure.empty()) outcome.failures = {result->optimum.failure};
  return outcome;
}

Command control_command() {
  using namespace option;
  return {
      .name = "control",
      .summary = "Find the optimal controls",
      .operand = "MODEL",
      .options = with_model_options(in_table(
          "control",
          {text("strategy", "NAME", "Optimise only this strategy's controls; by default all"),
           from(), hold(),
           file_only("control", "end", "The earliest and the latest end, if the horizon is free"),
           choice("method", {"newton", "sweep"},
                  "Interior point, or the papers' forward-backward sweep")
               .by_default("newton"),
           boolean("derive", "Print Pontryagin's conditions instead of solving them"), json(),
           latex(), plot(), force()})),
      .tables = {"control"},
      .examples = {"control svfpeaitrd --strategy treatment --hold 7",
                   "control seihr --derive --latex"},
      .needs = {solve::Capability::optimal_control},
      .run = run_control,
      .check = check_control};
}

}  // namespace episteer::commands
