#include "study/study.hpp"

#include <filesystem>

#include <fmt/format.h>

#include "cli/input.hpp"
#include "cli/output.hpp"
#include "host/folder.hpp"

namespace episteer::cli {
namespace {

std::string output_folder(const Arguments& arguments) {
  const std::string beside = std::filesystem::path(arguments.operand()).stem().string() + "_study";
  return arguments.text("--out").value_or(beside);
}

study::Options read_options(const Arguments& arguments) {
  if (arguments.has("--fitted") && arguments.has("--data")) {
    reject("--data asks for a fit, and --fitted gives one", "leave one of them out");
  }
  return {.data = arguments.text("--data").value_or(""),
          .fit = !arguments.has("--no-fit"),
          .seed = arguments.seed(),
          .announce = [](std::string_view step) { fmt::print(stderr, "{} ...\n", step); }};
}

Status run_study(const Arguments& arguments) {
  const std::string folder = output_folder(arguments);
  host::check_folder(folder, arguments.has("--force"));
  const study::Study result = study::run(read_setup(arguments), read_options(arguments));
  host::write_folder(folder, result.files(), arguments.has("--force"));

  print_warnings(result.warnings());
  if (arguments.has("--json")) {
    print(result.results);
  } else {
    print(report::to_text({.title = result.document.title, .findings = result.findings()}));
    print(fmt::format("\nReport: {}\n", (std::filesystem::path(folder) / "index.html").string()));
  }
  for (const std::string& failure : result.failures) print_error(failure);
  if (result.bad_input) return Status::bad_input;
  return result.failures.empty() ? Status::done : Status::failed;
}

const Registration registration({
    .name = "study",
    .summary = "Fit, analyse, optimise and compare, and write the report",
    .operand = "MODEL",
    .options = with_model_options({
        {"--out", "DIR", "The folder for the report; MODEL_study by default"},
        {"--data", "FILE", "The data to fit, in place of the file that [fit] names"},
        {"--no-fit", "", "Use the values in the model file"},
        option::seed,
        option::json,
        option::force,
    }),
    .examples = {"study savicr -o out", "study seaijhrd --data case_time_series.csv -o out"},
    .run = run_study,
});

}  // namespace
}  // namespace episteer::cli
