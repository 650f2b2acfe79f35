// Written against the header of release 0.1.0. It writes its files into the working folder.

#include <cmath>
#include <cstdio>
#include <fstream>

#include <episteer/episteer.hpp>

namespace {

using namespace episteer;

int faults = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::printf("%d: %s\n", ++faults, what);
}

bool near(double a, double b) { return std::abs(a - b) <= 1e-5 * std::abs(b); }

template <typename Result>
const Result& with_json(const Result& result) {
  const std::vector<std::string>& warnings = result.warnings;
  expect(result.json.starts_with("{") && warnings.size() < 5, "json and warnings");
  return result;
}

template <typename Kind>
bool throws(void (*action)()) {
  try {
    action();
  } catch (const Error& error) {
    return dynamic_cast<const Kind*>(&error) != nullptr && *error.what() != '\0';
  }
  return false;
}

void use_the_sir_model() {
  const Model model = Model::load("sir", ModelOptions{"faster_spread", "", {"gamma=0.15"}});
  const Simulation run = with_json(simulate(model, SimulateOptions{2, {"S + I + R"}}));
  expect(run.time.at(1) == 2 && run.compartments.at("I").at(0) == 10, "simulate");
  expect(near(run.outputs.at("S + I + R").back(), 1e6), "outputs");
  expect(simulate(model, {.step = 1e9}).time.size() == 2, "a step past the end");

  const Analysis analysis = with_json(analyze(model, AnalyzeOptions{"beta"}));
  expect(near(analysis.r0.value(), 3) && near(analysis.elasticities.at("gamma"), -1), "analyze");

  const Sweep swept =
      with_json(sweep(model, SweepOptions{{"beta=0.3,0.6", "gamma=0.1,0.2"}, "R0"}));
  expect(swept.grid.at("beta").at(1) == 0.6 && near(swept.values.at(2), 6), "sweep");

  const std::vector<std::string> vary{"beta=0.1:0.5", "gamma=0.149:0.151"};
  for (const char* method : {"prcc", "sobol"}) {
    const Sensitivity ranked =
        with_json(rank_parameters(model, SensitivityOptions{"R0", method, vary, 256, UINT64_MAX}));
    expect(ranked.indices.at("beta") > 0.95, "rank_parameters");
    expect(ranked.json.find("18446744073709551615") != std::string::npos, "a seed of 64 bits");
  }

  const OptimalControl control = with_json(optimize_controls(model, ControlOptions{"v", 20}));
  expect(control.objective > 0 && control.time.at(1) == 20 && !control.linear, "optimize_controls");
  expect(control.controls.at("v").size() == control.time.size(), "controls");

  const Comparison comparison = with_json(compare_strategies(model, CompareOptions{5}));
  const auto& [name, cost, effect, on_frontier, icer] = comparison.strategies.at(1);
  expect(name == "v" && on_frontier && near(icer.value(), cost / effect), "compare_strategies");
  expect(!comparison.strategies[0].icer, "no ICER for the cheapest");
}

void use_files() {
  std::ofstream("d.csv") << "day,x\n1,0.5\n2,0.25\n3,0.125\n";
  std::ofstream("m.toml") << "days = 4\ncompartments.x = 1\nparameters.k = 0.1\n"
                             "equations.x = '-k * x'\nfit = { estimate = ['k'], series.x = 'x' }\n"
                             "fits.a = { estimate = ['k'], series.x = 'x' }";
  const Model model = Model::load("m.toml");
  const Fit fit = with_json(fit_to_data(model, FitOptions{"a", "d.csv", 2}));
  expect(near(fit.estimates.at("k"), std::log(2)) && fit.loss < 1e-10, "fit_to_data");
  expect(near(simulate(fit.model).compartments.at("x").at(4), 0.0625), "the fitted model");

  const Study study = with_json(run_study(model, StudyOptions{"out", "d.csv", true, false, 2}));
  expect(!study.findings.empty() && study.failures.empty(), "run_study");
  const Model stored = Model::load("m.toml", {.fitted = "out/results.json"});
  expect(near(simulate(stored).compartments.at("x").at(4), 0.0625), "a stored fit");

  std::ofstream("blow_up.toml") << "days = 2\ncompartments.x = 1\nequations.x = 'x^2'";
  expect(throws<ComputeError>([] { simulate(Model::load("blow_up.toml")); }), "ComputeError");
  expect(throws<InputError>([] { Model::load("sir", {.set = {"betta=1"}}); }), "InputError");
  expect(throws<InputError>([] { throw InputError("a user's own"); }), "errors made from text");
}

}  // namespace

int main() {
  use_the_sir_model();
  use_files();
  return faults;
}
