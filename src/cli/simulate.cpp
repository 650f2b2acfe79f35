#include <nlohmann/json.hpp>

#include "base/limits.hpp"
#include "cli/input.hpp"
#include "cli/output.hpp"
#include "report/render.hpp"
#include "sections/sensitivity/bands_section.hpp"
#include "sections/simulation/simulation_section.hpp"
#include "sensitivity/json.hpp"

namespace episteer::cli {
namespace {

simulation::SimulationOptions read_options(const Arguments& arguments) {
  simulation::SimulationOptions options{
      .step = arguments.number("--step", 1e-9, limits::days).value_or(1),
      .rtol = arguments.number("--rtol", 1e-14, 0.1).value_or(0),
      .outputs = arguments.entries("--output")};
  if (const auto method = arguments.entry("--method")) {
    using enum solve::Method;
    constexpr solve::Method methods[] = {automatic, runge_kutta, stiff, adams};
    options.method = methods[method->as_choice({"auto", "runge-kutta", "stiff", "adams"})];
  }
  return options;
}

Status simulate_samples(const Arguments& arguments, const model::Model& model,
                        const simulation::SimulationOptions& options) {
  const sensitivity::Bands bands =
      sensitivity::sample_bands(model, {.samples = static_cast<std::size_t>(*arguments.integer(
                                            "--samples", 2, sensitivity::most_samples)),
                                        .seed = arguments.seed(),
                                        .uncertainty = read_uncertainty(arguments),
                                        .times = simulation::row_times(model, options.step),
                                        .rtol = options.rtol,
                                        .method = options.method,
                                        .outputs = options.outputs});
  print_notes(bands.notes);
  print_warnings(bands.warnings);
  print(arguments.has("--json") ? json_text(to_json(bands))
                                : report::to_csv(sections::bands_table(bands)));
  write_plot(arguments, sections::bands_section(bands));
  return Status::done;
}

Status simulate(const Arguments& arguments) {
  const simulation::SimulationOptions options = read_options(arguments);
  const model::Model model = load_model(arguments);
  if (arguments.has("--samples")) return simulate_samples(arguments, model, options);
  const simulation::Simulation result = simulation::simulate(model, options);
  print_warnings(result.warnings);
  print(arguments.has("--json") ? json_text(to_json(result)) : to_csv(result));
  write_plot(arguments, sections::simulation_section(model, result));
  return Status::done;
}

const Registration registration({
    .name = "simulate",
    .summary = "Solve the model, and print it as CSV",
    .operand = "MODEL",
    .options = with_model_options({
        {"--days", "N", "Run for this many days, or to this date"},
        {"--step", "DT", "Days between rows; 1 by default"},
        {"--rtol", "X", "Relative tolerance; the default gives six digits of each peak"},
        {"--method", "NAME", "auto, runge-kutta, stiff, or adams for a fractional model"},
        {"--output", "EXPR", "Also print this, such as \"new(infection)\"", true},
        {"--samples", "N", "Give the median and bands over samples of the parameters"},
        option::vary,
        option::spread,
        option::seed,
        option::json,
        option::plot,
        option::force,
    }),
    .examples = {"simulate sevir --days 90 --set beta=1.7",
                 "simulate sir --output \"cumulative(infection)\" --plot sir.svg"},
    .run = simulate,
});

}  // namespace
}  // namespace episteer::cli
