#include "economics/compare.hpp"

#include <nlohmann/json.hpp>

#include "base/limits.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "model/read/arrays.hpp"
#include "sections/economics/compare_section.hpp"
#include "sections/economics/scenarios_section.hpp"

namespace episteer::cli {
namespace {

std::optional<double> willingness_to_pay(const Arguments& arguments) {
  return arguments.number("--willingness-to-pay", 0, 1e300);
}

Status compare_table(const Arguments& arguments) {
  for (const char* flag :
       {"--set", "--scenario", "--fitted", "--scenarios", "--hold", "--samples", "--vary"}) {
    if (arguments.has(flag)) reject(std::string(flag) + " needs a model, and this is a table");
  }
  const economics::Comparison result = economics::compare_table(
      arguments.operand(), read_format(arguments), willingness_to_pay(arguments));
  present(arguments, sections::compare_section(result), to_json(result));
  return Status::done;
}

Status compare_scenarios(const Arguments& arguments, const model::Model& model) {
  if (economics::compared_scenarios(model).empty()) {
    reject(model.file->name + " has no [scenarios] to compare");
  }
  const economics::Scenarios result =
      economics::run_scenarios(model, arguments.number("--hold", 0, limits::days));
  present(arguments, sections::scenarios_section(model, result),
          {{"scenarios", to_json(model, result)}});
  return result.converged ? Status::done : Status::failed;
}

Status compare(const Arguments& arguments) {
  if (model::names_a_table(arguments.operand())) return compare_table(arguments);
  const economics::Options options{
      .hold = arguments.number("--hold", 0, limits::days),
      .willingness_to_pay = willingness_to_pay(arguments),
      .sampling = {.samples = static_cast<std::size_t>(
                       arguments.integer("--samples", 2, 1'000'000).value_or(0)),
                   .seed = arguments.seed(),
                   .uncertainty = read_uncertainty(arguments)}};
  const model::Model model = load_model(arguments);
  if (arguments.has("--scenarios")) return compare_scenarios(arguments, model);
  const economics::Comparison result = economics::compare(model, options);
  present(arguments, sections::compare_section(result), to_json(result));
  return result.converged() ? Status::done : Status::failed;
}

const Registration registration({
    .name = "compare",
    .summary =
        "Rank a model's strategies by cost-effectiveness, or a table's: strategy,cost,effect",
    .operand = "MODEL",
    .options = with_model_options({
        {"--willingness-to-pay", "X", "What one unit of effect is worth; gives net benefits"},
        {"--hold", "DAYS", "Let controls change only every so many days"},
        {"--scenarios", "", "Set the file's scenarios side by side instead"},
        {"--samples", "N", "Also try the strategies on samples of the parameters"},
        option::vary,
        option::spread,
        {"--decimal", "MARK", "A table's decimal mark: . or ,"},
        {"--separator", "CHAR", "What parts a table's cells"},
        {"--encoding", "NAME", "A table's encoding"},
        {"--sheet", "NAME", "The sheet of a workbook"},
        option::seed,
        option::json,
        option::latex,
        option::plot,
        option::force,
    }),
    .examples = {"compare svfpeaitrd --willingness-to-pay 0.01", "compare svfpeaitrd --scenarios",
                 "compare sir --samples 1000 --plot acceptability.svg"},
    .run = compare,
});

}  // namespace
}  // namespace episteer::cli
