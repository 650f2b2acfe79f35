#include "study/setup.hpp"

#include "analysis/analyze.hpp"
#include "control/optimize.hpp"
#include "economics/compare.hpp"
#include "fit/fit.hpp"
#include "model/infections/infections.hpp"
#include "sensitivity/sensitivity.hpp"

namespace episteer::study {
namespace {

void check_settings(const model::Model& model) {
  if (model.section("new_infections") != nullptr) {
    expr::Graph copy = model.graph;
    model::new_infections(model, copy);
  }
  analysis::check_settings(model);
  fit::check_settings(model);
  sensitivity::check_settings(model);
  control::check_settings(model);
  economics::check_settings(model);
}

}  // namespace

model::Model load(const Setup& setup) {
  std::vector<model::Entry> overrides = setup.fitted;
  overrides.insert(overrides.end(), setup.set.begin(), setup.set.end());
  if (setup.scenario) {
    const std::span<const model::Entry> changes = model::scenario(*setup.file, *setup.scenario);
    overrides.insert(overrides.begin(), changes.begin(), changes.end());
  }
  model::Model model = model::build(setup.file, std::move(overrides));
  check_settings(model);
  return model;
}

void check_scenarios(const model::Model& model) {
  for (const std::string& name : model.scenario_names()) {
    std::ignore = model.under_scenario(model::Entry::of("scenario", name));
  }
}

}  // namespace episteer::study
