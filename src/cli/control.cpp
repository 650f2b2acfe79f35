#include <nlohmann/json.hpp>

#include "base/limits.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "model/strategies.hpp"
#include "sections/control/control_section.hpp"

namespace episteer::cli {
namespace {

control::Options read_options(const Arguments& arguments, const model::Model& model) {
  control::Options options = control::read_options(model);
  if (const auto name = arguments.entry("--strategy"))
    options.free = model::find_strategy(model, *name).controls;
  options.hold = arguments.number("--hold", 0, limits::days).value_or(options.hold);
  if (const auto method = arguments.entry("--method")) {
    options.method = static_cast<control::Method>(method->as_choice({"newton", "sweep"}));
  }
  return options;
}

Status optimise(const Arguments& arguments) {
  const model::Model model = load_model(arguments);
  if (model.controls.empty()) {
    reject(model.file->name + " has no [controls], so there is nothing to optimise",
           "add one, such as:  [controls]  v = { range = [0, 0.05], cost = \"1e7 * v^2\" }");
  }
  const control::Options options = read_options(arguments, model);
  if (arguments.has("--derive")) {
    const control::Derivation derivation = control::derive(model, options);
    present(arguments, sections::derivation_section(model, derivation), to_json(derivation));
    return Status::done;
  }
  const control::Explanation result = control::explain(model, control::optimize(model, options));
  present(arguments, sections::control_section(model, result), to_json(model, result));
  return result.optimum.failure.empty() ? Status::done : Status::failed;
}

const Registration registration({
    .name = "control",
    .summary = "Find the optimal controls",
    .operand = "MODEL",
    .options = with_model_options({
        {"--strategy", "NAME", "Optimise only this strategy's controls; by default all"},
        {"--hold", "DAYS", "Let the controls change only every so many days"},
        {"--method", "NAME", "newton, or sweep for the forward-backward sweep of the papers"},
        {"--derive", "", "Print Pontryagin's conditions instead of solving them"},
        option::json,
        option::latex,
        option::plot,
        option::force,
    }),
    .examples = {"control svfpeaitrd --strategy treatment --hold 7",
                 "control seihr --derive --latex"},
    .run = optimise,
});

}  // namespace
}  // namespace episteer::cli
