#pragma once

#include "base/json.hpp"
#include "economics/allocation/allocation.hpp"
#include "simulation/totals.hpp"

namespace episteer::economics {

/// The model under one scenario, or under none.
struct ScenarioOutcome {
  std::string name;
  std::string changes;  ///< As the file gives them.
  double r0 = NAN;      ///< At the start.
  double seasonal_r0 = NAN;
  linalg::Vector times;  ///< Empty if the scenario could not be run.
  /// The infected at each time, with the controls at their baselines, and their peak.
  struct Infected {
    linalg::Vector values;
    double peak = NAN;
  };
  std::vector<Infected> species;  ///< As in Scenarios::species.
  Infected all;                   ///< Only the JSON has this sum.
  /// Without and with all controls, if the model has an objective and the optimum was found.
  std::optional<control::Result> none;
  std::optional<control::Result> optimum;
  std::optional<Allocation> rules;    ///< They replace both if the file has [allocation].
  std::vector<std::string> warnings;  ///< Of its runs.
};

struct Scenarios {
  std::vector<ScenarioOutcome> outcomes;  ///< The base case first.
  std::vector<simulation::Total> species;
  std::vector<std::string> warnings;
  std::string infections_note;  ///< See analysis::HostInfections::note.
  bool converged = true;
};

/// Why the model's controls cannot be optimised under its events, if they cannot.
std::optional<std::string> obstacle_to_optimum(const model::Model& model);

/// The scenarios worth setting side by side: not those that only set up a fit.
std::vector<std::string> compared_scenarios(const model::Model& model);

/// Gives the options for a scenario's model, since a hold may be an expression in its parameters.
using OptionsFor = std::function<control::Options(const model::Model&)>;

Scenarios run_scenarios(const model::Model& model, const OptionsFor& options_for);

Json to_json(const model::Model& model, const Scenarios& scenarios);

}  // namespace episteer::economics
