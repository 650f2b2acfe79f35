#include <nlohmann/json.hpp>

#include "cli/cluster.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "sections/sensitivity/sensitivity_section.hpp"
#include "sensitivity/json.hpp"

namespace episteer::cli {
namespace {

sensitivity::Options read_options(const Arguments& arguments) {
  sensitivity::Options options{
      .outputs = arguments.entries("--output"),
      .uncertainty = read_uncertainty(arguments),
      .samples = arguments.integer("--samples", 1, sensitivity::most_samples),
      .seed = arguments.seed()};
  if (const auto method = arguments.entry("--method"))
    options.method = sensitivity::read_method(*method);
  return options;
}

Status rank_parameters(const Arguments& arguments) {
  join_cluster();
  const sensitivity::Options options = read_options(arguments);
  const sensitivity::Result result = sensitivity::rank_parameters(load_model(arguments), options);
  if (is_first_rank()) {
    present(arguments, sections::sensitivity_section(result), to_json(result));
  }
  return Status::done;
}

const Registration registration({
    .name = "sensitivity",
    .summary = "Rank the parameters by their effect on an output",
    .operand = "MODEL",
    .options = with_model_options({
        {"--output", "EXPR", "Such as R0, \"peak(I)\", or I for indices over time", true},
        {"--method", "NAME", "prcc, the default, or sobol"},
        {"--samples", "N", "1000 for PRCC and 8192 for Sobol by default; fewer for a slow model"},
        {"--vary", "NAME=LO:HI",
         "Vary only these; also loguniform(LO,HI), normal(MEAN,SD) or triangular(LO,MODE,HI)",
         true},
        {"--spread", "X", "Of parameters without a range to vary over; 0.2, or ±20%, by default"},
        {"--days", "N", "Run for this many days, or to this date"},
        option::seed,
        option::json,
        option::latex,
        option::plot,
        option::force,
    }),
    .examples = {"sensitivity sevir --output \"peak(I_h)\" --plot tornado.svg",
                 "sensitivity seihr --method sobol --vary beta=0.5:1 --vary gamma=0.5:1"},
    .run = rank_parameters,
});

}  // namespace
}  // namespace episteer::cli
