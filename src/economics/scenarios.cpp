#include "economics/scenarios.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "analysis/r0/reproduction.hpp"
#include "analysis/r0/seasonal.hpp"
#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "control/explain.hpp"
#include "economics/compare.hpp"
#include "expr/walk.hpp"
#include "model/overrides.hpp"
#include "simulation/simulation.hpp"

namespace episteer::economics {
namespace {

using model::Entry;

std::string written(const Entry& entry) {
  if (entry.kind == Entry::Kind::number) return rounded(entry.number);
  if (entry.kind == Entry::Kind::date) return entry.as_date().iso();
  if (entry.kind == Entry::Kind::text) return entry.text;
  return "...";
}

std::string describe_changes(std::span<const Entry> changes) {
  std::vector<std::string> parts;
  for (const Entry& change : changes) parts.push_back(change.key + " = " + written(change));
  return join(parts, ", ");
}

void warn_of_overruled(Scenarios& scenarios, const model::Model& model, const Entry& name) {
  const std::span<const Entry> stronger =
      std::span(model.overrides).subspan(model::place_of_scenario(model.overrides, name.text));
  for (const Entry& change : model::scenario(*model.file, name)) {
    const auto overrules = [&](const Entry& given) {
      return given.key == model::base_name(change.key) || given.key == change.key;
    };
    if (std::ranges::none_of(stronger, overrules)) continue;
    scenarios.warnings.push_back(
        fmt::format("The scenario {} sets {}, but a given value, or a fit under that scenario, "
                    "takes precedence.",
                    name.text, change.key));
  }
}

void find_r0(ScenarioOutcome& outcome, const model::Model& model, bool is_seasonal) {
  try {
    outcome.r0 = analysis::Reproduction(model)();
    if (is_seasonal) outcome.seasonal_r0 = analysis::seasonal_r0(model);
  } catch (const Error&) {  // The analysis says why.
  }
}

/// Returns why there is no optimum, if there should be one.
std::string fill_in(ScenarioOutcome& outcome, const model::Model& model,
                    std::span<const simulation::Total> species, const OptionsFor& options_for) {
  std::vector<simulation::Total> totals(species.begin(), species.end());
  totals.push_back({.compartments = model.infected()});
  const auto run = simulation::simulate(model, {.for_figures = true, .peaks_of = totals});
  outcome.times = run.times;
  outcome.warnings = run.warnings;
  const linalg::Matrix states = run.states();
  for (std::size_t k = 0; k < totals.size(); ++k)
    outcome.species.push_back({totals[k].of(states), species.empty() ? NAN : run.peaks[k].value});
  outcome.all = std::move(outcome.species.back());
  outcome.species.pop_back();
  const Approach approach = obstacle_to_optimum(model) ? Approach::none : approach_of(model);
  if (approach == Approach::allocation) outcome.rules = compare_rules(model);
  if (approach != Approach::strategies) return {};
  control::Options options = options_for(model);
  control::Result optimum = control::optimize(model, options);
  if (!optimum.converged || !optimum.feasible) return optimum.failure;
  for (const std::string& warning : optimum.warnings)
    outcome.warnings.push_back("under the optimal controls, " + warning);
  outcome.optimum = std::move(optimum);
  options.free.emplace();
  outcome.none = control::optimize(model, options);
  return {};
}

/// Those of the base case are worded as `simulate` words them, so a study gives them once.
void add_warnings_of_runs(Scenarios& scenarios, const ScenarioOutcome& outcome) {
  const bool is_base = &outcome == scenarios.outcomes.data();
  for (const std::string& warning : outcome.warnings) {
    if (std::ranges::count(scenarios.warnings, warning) > 0) continue;
    scenarios.warnings.push_back(is_base ? warning
                                         : fmt::format("Scenario {}: {}", outcome.name, warning));
  }
}

}  // namespace

std::optional<std::string> obstacle_to_optimum(const model::Model& model) {
  const Approach approach = approach_of(model);
  if (approach == Approach::none) return {};
  const expr::Nodes controls = expr::nodes_of(model.controls, &model::Control::node);
  for (const model::Event& event : model.events) {
    const std::string name = model::base_name(event.name);
    if (approach == Approach::allocation)
      return fmt::format("[allocation] cannot handle the event '{}'", name);
    expr::Nodes effects = expr::nodes_of(event.moves, &model::Move::amount);
    for (const model::EventAssignment& each : event.assignments) effects.push_back(each.value);
    if (!event.condition && !expr::depends_on(model.graph, effects, controls)) continue;
    return fmt::format("optimal control cannot handle the event '{}', which {}", name,
                       event.condition ? "has a condition" : "reads a control");
  }
  return {};
}

std::vector<std::string> compared_scenarios(const model::Model& model) {
  std::vector<std::string> names = model.scenario_names();
  const auto leave_out_scenario_of = [&](const Entry& fit) {
    if (const Entry* scenario = fit.find("scenario")) std::erase(names, scenario->text);
  };
  if (const Entry* fit = model.section("fit")) leave_out_scenario_of(*fit);
  if (const Entry* fits = model.section("fits"))
    std::ranges::for_each(fits->items, leave_out_scenario_of);
  return names;
}

Scenarios run_scenarios(const model::Model& model, const OptionsFor& options_for) {
  Scenarios scenarios{{{"base case"}}, simulation::species_totals(model)};
  std::vector<model::Model> models{model};
  for (const std::string& name : compared_scenarios(model)) {
    const Entry entry = Entry::of("scenario", name);
    scenarios.outcomes.push_back({name, describe_changes(model::scenario(*model.file, entry))});
    models.push_back(model.under_scenario(entry));
    warn_of_overruled(scenarios, model, entry);
  }
  if (const auto obstacle = obstacle_to_optimum(model))
    scenarios.warnings.push_back(
        "The scenarios leave the controls at their baselines: " + *obstacle + ".");
  const bool is_seasonal = std::ranges::any_of(models, analysis::has_cycles);
  std::vector<std::string> failures(models.size());
  Progress progress("Solving scenarios", models.size());
  parallel_for(models.size(), [&](std::size_t i) {
    find_r0(scenarios.outcomes[i], models[i], is_seasonal);
    try {
      failures[i] = fill_in(scenarios.outcomes[i], models[i], scenarios.species, options_for);
    } catch (const ComputeError& error) {
      failures[i] = fmt::format("It could not be run: {}.", error.what());
    }
    progress.advance();
  });
  for (std::size_t i = 0; i < failures.size(); ++i) {
    add_warnings_of_runs(scenarios, scenarios.outcomes[i]);
    if (failures[i].empty()) continue;
    scenarios.converged = false;
    scenarios.warnings.push_back(
        fmt::format("Scenario {}: {}", scenarios.outcomes[i].name, failures[i]));
  }
  const auto counts_infections = [](const ScenarioOutcome& outcome) {
    return outcome.optimum && std::isfinite(outcome.optimum->infections);
  };
  if (std::ranges::any_of(scenarios.outcomes, counts_infections))
    scenarios.infections_note = control::note_on_infections(model);
  return scenarios;
}

Json to_json(const model::Model& model, const Scenarios& scenarios) {
  Json list = Json::array();
  for (const ScenarioOutcome& outcome : scenarios.outcomes) {
    Json json{{"name", outcome.name},       {"r0", outcome.r0},
              {"changes", outcome.changes}, {"peak", outcome.all.peak},
              {"time", outcome.times},      {"infected", outcome.all.values}};
    for (std::size_t k = 0; k < outcome.species.size(); ++k) {
      json["species"].push_back({{"name", scenarios.species[k].title},
                                 {"peak", outcome.species[k].peak},
                                 {"infected", outcome.species[k].values}});
    }
    if (!std::isnan(outcome.seasonal_r0)) json["r0_seasonal"] = outcome.seasonal_r0;
    if (outcome.optimum) {
      json["objective_without_controls"] = outcome.none->objective;
      json["averted"] = outcome.none->infections - outcome.optimum->infections;
      json["host_infections_averted"] =
          outcome.none->host_infections - outcome.optimum->host_infections;
      json["control"] = control::to_json(model, *outcome.optimum);
    }
    if (outcome.rules) json["plans"] = outcomes_json(*outcome.rules);
    list.push_back(std::move(json));
  }
  return list;
}

}  // namespace episteer::economics
