#include "base/limits.hpp"
#include "commands/shared.hpp"
#include "sections/sensitivity/sections.hpp"
#include "sections/simulation/simulation_section.hpp"
#include "sensitivity/json.hpp"

namespace episteer::commands {
namespace {

simulation::SimulationOptions simulation_options(const Settings& settings) {
  return {.step = *settings.number("step"),
          .rtol = settings.number("rtol").value_or(0),
          .method = settings.choice<solve::Method>("method"),
          .outputs = settings.list("output")};
}

Outcome simulate_once(const std::shared_ptr<const model::Model>& model,
                      const simulation::SimulationOptions& options) {
  const auto result = shared(simulation::simulate(*model, options));
  const auto section = [=] {
    if (options.for_figures) return sections::simulation_section(*model, *result);
    simulation::SimulationOptions drawn = options;
    drawn.for_figures = true;
    return sections::simulation_section(*model, simulation::simulate(*model, drawn));
  };
  return {.json = [=] { return to_json(*result); },
          .section = section,
          .text = [=] { return to_csv(*result); },
          .warnings = result->warnings};
}

Outcome simulate_samples(const std::shared_ptr<const model::Model>& model,
                         const simulation::SimulationOptions& options, const Settings& settings) {
  const sensitivity::BandOptions sampling{.samples = requested_samples(settings),
                                          .seed = *settings.count("seed"),
                                          .uncertainty = read_uncertainty(settings),
                                          .times = simulation::row_times(*model, options.step),
                                          .rtol = options.rtol,
                                          .method = options.method,
                                          .outputs = options.outputs};
  const auto bands = shared(sensitivity::sample_bands(*model, sampling));
  const auto section = [=] {
    sensitivity::BandOptions drawn = sampling;
    drawn.times = linalg::linspace(0, model->duration, 201);
    drawn.for_figures = true;
    return sections::bands_section(*bands, sensitivity::sample_bands(*model, drawn));
  };
  return {.json = [=] { return to_json(*bands); },
          .section = section,
          .text = [=] { return report::to_csv(sections::bands_table(*bands)); },
          .warnings = bands->warnings,
          .notes = bands->notes};
}

Outcome run_simulate(const model::Model& as_loaded, const Settings& settings) {
  const std::shared_ptr<const model::Model> model = with_own_duration(as_loaded, settings);
  const simulation::SimulationOptions options = simulation_options(settings);
  return requested_samples(settings) == 0 ? simulate_once(model, options)
                                          : simulate_samples(model, options, settings);
}

void check_simulate(const model::Model& model, const Settings& settings) {
  if (model.section("simulate") == nullptr) return;
  with_own_duration(model, settings);
  expr::Graph graph = model.graph;
  for (const model::Entry& output : settings.list("output")) model.outputs(graph, output);
  sensitivity::check_uncertainty(model, read_named_uncertainty(settings));
}

void study_simulate(const model::Model& as_loaded, const Settings& settings,
                    ReportBuilder& report) {
  const std::shared_ptr<const model::Model> model = with_own_duration(as_loaded, settings);
  simulation::SimulationOptions options = simulation_options(settings);
  options.for_figures = settings.in_file("step") == nullptr;
  if (options.for_figures) options.step = simulation::plot_step(*model);
  report.run("simulate", "Simulation", [&] { return simulate_once(model, options); });
  if (requested_samples(settings) == 0) return;
  report.attempt("simulate", "Uncertainty", [&] {
    const Outcome outcome = simulate_samples(model, options, settings);
    report.results["bands"] = report.admitted(outcome.json());
    report.add("simulate", outcome.section());
  });
}

}  // namespace

Command simulate_command() {
  using namespace option;
  return {.name = "simulate",
          .summary = "Solve the model, and print it as CSV",
          .operand = "MODEL",
          .options = with_model_options(in_table(
              "simulate",
              {days(), duration(),
               number("step", "DT", {0, limits::duration, true},
                      "Time between rows, in the model's unit")
                   .by_default(simulation::SimulationOptions().step),
               number("rtol", "X", {1e-14, 0.1},
                      "Relative tolerance; the default gives six digits of each peak"),
               choice("method", {"auto", "runge-kutta", "stiff", "adams"}, "The solver")
                   .by_default("auto"),
               text("output", "EXPR", "Also print this, such as \"new(infection)\"").repeated(),
               integer("samples", {2, sensitivity::most_samples},
                       "Give the median and bands over samples of the parameters"),
               vary(), spread(), seed(), json(), plot(), force()})),
          .tables = {"simulate"},
          .examples = {"simulate sevir --days 90 --set beta=1.7",
                       "simulate sir --output \"cumulative(infection)\" --plot sir.svg"},
          .needs = {solve::Capability::trajectories},
          .run = run_simulate,
          .check = check_simulate,
          .study_step = study_simulate};
}

}  // namespace episteer::commands
