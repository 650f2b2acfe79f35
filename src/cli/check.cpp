#include <nlohmann/json.hpp>

#include "cli/input.hpp"
#include "cli/output.hpp"
#include "model/json.hpp"
#include "sections/model/model_section.hpp"

namespace episteer::cli {
namespace {

Status check(const Arguments& arguments) {
  const model::Model model = load_model(arguments);
  study::check_scenarios(model);
  present(arguments, sections::model_section(model), model::to_json(model));
  return Status::done;
}

const Registration registration({
    .name = "check",
    .summary = "Check a model file, and print its equations",
    .operand = "MODEL",
    .options = with_model_options({option::latex, option::json, option::plot, option::force}),
    .examples = {"check sevir", "check seihr --latex", "check seaijhrd --plot flows.svg"},
    .run = check,
});

}  // namespace
}  // namespace episteer::cli
