#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "cli/cluster.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "report/render.hpp"
#include "sections/sensitivity/sweep_section.hpp"
#include "sensitivity/json.hpp"
#include "sensitivity/sampling/ranges.hpp"

namespace episteer::cli {
namespace {

using sensitivity::SweepOptions;

/// The sweep that `--sweep` names; else the file's only one, unless `--vary` makes a new one.
SweepOptions from_file(const Arguments& arguments, const model::Model& model) {
  const std::optional<model::Entry> name = arguments.entry("--sweep");
  if (!name && arguments.has("--vary")) return {};
  const std::vector<SweepOptions> sweeps = sensitivity::sweeps_in_file(model);
  std::vector<std::string> names;
  for (const SweepOptions& each : sweeps) {
    if (name ? each.name == name->text : sweeps.size() == 1) return each;
    names.push_back(each.name);
  }
  if (name) {
    reject(name->place, fmt::format("the model has no [sweeps.{}]", name->text),
           suggest(name->text, names));
  }
  reject("there is nothing to vary", names.empty()
                                         ? "add, for example, --vary beta=0.1:1:20"
                                         : "add --vary, or --sweep with " + join(names, " or "));
}

Status sweep(const Arguments& arguments) {
  join_cluster();
  const model::Model model = load_model(arguments);
  SweepOptions options = from_file(arguments, model);
  if (arguments.has("--vary"))
    options.vary = sensitivity::read_assignments(arguments.entries("--vary"));
  if (arguments.has("--output")) options.output = arguments.entry("--output");
  if (arguments.has("--days")) options.days.reset();

  const sensitivity::Sweep result = sensitivity::sweep(model, options);
  if (!is_first_rank()) return Status::done;
  const report::Section section = sections::sweep_section({&result, 1});
  if (!arguments.has("--csv") || arguments.has("--json")) {
    present(arguments, section, to_json(result));
    return Status::done;
  }
  print_notes(result.notes);
  print_warnings(result.warnings);
  print(report::to_csv(sections::sweep_table(result)));
  write_plot(arguments, section);
  return Status::done;
}

const Registration registration({
    .name = "sweep",
    .summary = "Compute an output as one or two parameters vary",
    .operand = "MODEL",
    .options = with_model_options({
        {"--vary", "NAME=LO:HI:N", "Once or twice; also NAME=LO:HI:N:log, or NAME=A,B,C", true},
        {"--output", "EXPR", "Such as \"peak(I)\", or I for whole curves; R0 by default"},
        {"--days", "N", "Run for this many days, or to this date"},
        {"--sweep", "NAME", "Run the file's [sweeps.NAME]"},
        {"--csv", "", "Print every value as CSV"},
        option::json,
        option::latex,
        option::plot,
        option::force,
    }),
    .examples = {"sweep seihr --vary beta=0.01:0.2:40 --vary gamma=0.2:1:40 --plot r0.svg",
                 "sweep seihr --vary M=0.1,0.3,0.5 --output I --csv"},
    .run = sweep,
});

}  // namespace
}  // namespace episteer::cli
