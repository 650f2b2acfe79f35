#include "study/study.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "analysis/analyze.hpp"
#include "base/text.hpp"
#include "base/version.hpp"
#include "model/json.hpp"
#include "model/overrides.hpp"
#include "sections/analysis/analysis_section.hpp"
#include "sections/control/control_section.hpp"
#include "sections/economics/compare_section.hpp"
#include "sections/economics/scenarios_section.hpp"
#include "sections/model/methods_section.hpp"
#include "sections/model/model_section.hpp"
#include "sections/sensitivity/sensitivity_section.hpp"
#include "sections/sensitivity/sweep_section.hpp"
#include "sections/simulation/simulation_section.hpp"
#include "sensitivity/json.hpp"
#include "study/fitting.hpp"

namespace episteer::study {
namespace {

using model::Model;

/// The fitted values that no --set overrules.
std::vector<std::string> fitted_names(const Setup& setup) {
  std::vector<std::string> names;
  for (const model::Entry& entry : setup.fitted) {
    const std::string name = model::base_name(entry.key);
    const bool is_overruled = std::ranges::count(setup.set, name, &model::Entry::key) > 0;
    if (!is_overruled && std::ranges::count(names, name) == 0) names.push_back(name);
  }
  return names;
}

void describe_model(Notebook& notebook, const Model& model) {
  report::Section section = sections::model_section(model);
  section.warnings = model.warnings;
  notebook.add(Part::model, std::move(section));
  notebook.results()["model"] = model::to_json(model);
}

void analyze(Notebook& notebook, const Model& model) {
  notebook.attempt(Part::analysis, "Analysis", [&] {
    const analysis::Analysis result = analysis::analyze(model);
    notebook.results()["analyze"] = to_json(result);
    notebook.add(Part::analysis, sections::analysis_section(model, result));
  });
}

void run_baseline(Notebook& notebook, const Model& model) {
  notebook.attempt(Part::simulation, "Simulation", [&] {
    const auto result = simulation::simulate(model, {.step = simulation::plot_step(model)});
    notebook.results()["simulate"] = to_json(result);
    notebook.add(Part::simulation, sections::simulation_section(model, result));
  });
}

void rank_parameters(Notebook& notebook, const Model& model, std::uint64_t seed) {
  if (model.infected().empty() && model.section("sensitivity") == nullptr) return;
  notebook.attempt(Part::sensitivity, "Sensitivity", [&] {
    const sensitivity::Result result = sensitivity::rank_parameters(model, {.seed = seed});
    notebook.results()["sensitivity"] = to_json(result);
    notebook.add(Part::sensitivity, sections::sensitivity_section(result));
  });
}

void sweep(Notebook& notebook, const Model& model) {
  std::vector<sensitivity::Sweep> sweeps;
  for (const sensitivity::SweepOptions& options : sensitivity::sweeps_in_file(model)) {
    notebook.attempt(Part::sweeps, "Sweep " + options.name, [&] {
      sweeps.push_back(sensitivity::sweep(model, options));
      notebook.results()["sweeps"][options.name] = to_json(sweeps.back());
    });
  }
  if (!sweeps.empty()) notebook.add_aside(Part::sweeps, sections::sweep_section(sweeps));
}

std::optional<economics::Comparison> compare(Notebook& notebook, const Model& model) {
  const std::string title = "Cost-effectiveness";
  std::optional<economics::Comparison> result;
  notebook.attempt(Part::compare, title, [&] {
    result = economics::compare(model);
    notebook.results()["compare"] = to_json(*result);
    notebook.add(Part::compare, sections::compare_section(*result));
    if (!result->converged()) notebook.note_failure(title, result->failure());
  });
  return result;
}

/// The comparison has usually found the optimum of all controls together.
void optimize(Notebook& notebook, const Model& model,
              const std::optional<economics::Comparison>& compared) {
  notebook.attempt(Part::control, "Optimal control", [&] {
    const control::Result* largest = compared ? &compared->solved.back().result : nullptr;
    const bool is_known = largest != nullptr && largest->free.size() == model.controls.size();
    const control::Explanation result = control::explain(
        model, is_known ? *largest : control::optimize(model, control::read_options(model)));
    notebook.results()["control"] = control::to_json(model, result);
    notebook.add(Part::control, sections::control_section(model, result));
    const std::string& failure = result.optimum.failure;
    if (!failure.empty()) notebook.note_failure("Optimal control", failure);
  });
}

/// How the optimal allocation was found. Its findings are the comparison's.
void add_evidence(Notebook& notebook, const economics::Allocation& allocation) {
  if (!allocation.optimal) return;
  notebook.attempt(Part::control, "Optimal control", [&] {
    const control::Explanation result = control::explain(allocation.model, *allocation.optimum);
    notebook.results()["control"] = control::to_json(allocation.model, result);
    notebook.add_aside(Part::control, sections::control_section(allocation.model, result));
  });
}

void steer(Notebook& notebook, const Model& model) {
  const economics::Approach approach = economics::approach_of(model);
  if (approach == economics::Approach::none) return;
  const std::optional<economics::Comparison> compared = compare(notebook, model);
  if (approach == economics::Approach::strategies) return optimize(notebook, model, compared);
  if (compared) add_evidence(notebook, *compared->allocation);
}

void compare_scenarios(Notebook& notebook, const Model& model) {
  if (economics::compared_scenarios(model).empty()) return;
  const std::string title = "Scenarios";
  notebook.attempt(Part::scenarios, title, [&] {
    const auto result = economics::run_scenarios(model);
    notebook.results()["scenarios"] = to_json(model, result);
    notebook.add(Part::scenarios, sections::scenarios_section(model, result));
    if (!result.converged) notebook.note_failure(title, "not every scenario could be solved");
  });
}

std::string subtitle(const Setup& setup) {
  std::string text = fmt::format("A study by episteer {}", version());
  if (setup.scenario) text += ", under the scenario " + setup.scenario->text;
  return text;
}

}  // namespace

Study run(const Setup& setup, const Options& options) {
  Notebook notebook(options);
  notebook.results() = {{"episteer", version()}, {"seed", options.seed}};
  const Model as_given = load(setup);
  check_scenarios(as_given);

  Setup with_estimates = setup;
  if (setup.fitted.empty()) with_estimates.fitted = run_fits(notebook, as_given, options);
  const Model model =
      with_estimates.fitted.size() == setup.fitted.size() ? as_given : load(with_estimates);
  if (const std::vector<std::string> names = fitted_names(with_estimates); !names.empty()) {
    notebook.set_provenance(
        fmt::format("This section uses the fitted values of {}.", list_in_words(names)));
  }

  describe_model(notebook, model);
  analyze(notebook, model);
  run_baseline(notebook, model);
  rank_parameters(notebook, model, options.seed);
  sweep(notebook, model);
  steer(notebook, model);
  compare_scenarios(notebook, model);
  notebook.set_provenance("");
  notebook.add(Part::methods,
               sections::methods_section(model, setup.scenario, setup.set, options.seed));
  return notebook.finish(model.title, subtitle(setup));
}

}  // namespace episteer::study
