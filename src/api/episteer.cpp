// The public functions: options in, results out, and no mathematics.

#include "episteer/episteer.hpp"

#include <nlohmann/json.hpp>

#include "analysis/analyze.hpp"
#include "economics/compare.hpp"
#include "fit/fit.hpp"
#include "fit/stored.hpp"
#include "host/folder.hpp"
#include "model/strategies.hpp"
#include "sensitivity/json.hpp"
#include "sensitivity/sampling/ranges.hpp"
#include "simulation/simulation.hpp"
#include "study/study.hpp"

namespace episteer {

struct Model::Data {
  study::Setup setup;
  model::Model model;
};

struct ModelAccess {
  static Model make(const study::Setup& setup) {
    return Model(std::make_shared<Model::Data>(Model::Data{setup, study::load(setup)}));
  }
  static const study::Setup& setup(const Model& model) { return model.data_->setup; }
  static const model::Model& inner(const Model& model) { return model.data_->model; }
};

namespace {

using model::Entry;
using Texts = std::vector<std::string>;

std::optional<Entry> entry(const char* key, const std::string& text) {
  if (text.empty()) return {};
  return Entry::of(key, text);
}

std::vector<Entry> entries(const char* key, const Texts& texts) {
  std::vector<Entry> all;
  for (const std::string& text : texts) all.push_back(Entry::of(key, text));
  return all;
}

/// The model's own warnings come first, as they do from a command.
Texts warnings_of(const Model& model, const Texts& further) {
  Texts all = ModelAccess::inner(model).warnings;
  all.insert(all.end(), further.begin(), further.end());
  return all;
}

template <typename Named>
Curves by_name(const std::vector<Named>& curves) {
  Curves map;
  for (const Named& curve : curves) map[curve.name] = curve.values;
  return map;
}

}  // namespace

Model Model::load(const std::string& path_or_example, const ModelOptions& options) {
  study::Setup setup{model::open(path_or_example), entry("scenario", options.scenario)};
  if (!options.fitted.empty()) setup.fitted = fit::read_overrides(options.fitted);
  for (const std::string& text : options.set)
    setup.set.push_back(model::parse_assignment("set", text));
  return ModelAccess::make(setup);
}

Simulation simulate(const Model& model, const SimulateOptions& options) {
  if (!(options.step > 0)) reject("the step must be above 0");
  const simulation::Simulation result =
      simulation::simulate(ModelAccess::inner(model),
                           {.step = options.step, .outputs = entries("output", options.outputs)});
  return {result.times, by_name(result.compartments), by_name(result.outputs),
          warnings_of(model, result.warnings), json_text(to_json(result))};
}

Analysis analyze(const Model& model, const AnalyzeOptions& options) {
  const analysis::Analysis result = analysis::analyze(
      ModelAccess::inner(model), {.bifurcation = entry("bifurcation", options.bifurcation)});
  const Json json = to_json(result);
  Analysis summary{.warnings = warnings_of(model, result.warnings), .json = json_text(json)};
  if (result.r0) {
    summary.r0 = result.r0->value;
    json.at("elasticities").get_to(summary.elasticities);
  }
  return summary;
}

Sweep sweep(const Model& model, const SweepOptions& options) {
  const sensitivity::Sweep result =
      sensitivity::sweep(ModelAccess::inner(model),
                         {.vary = sensitivity::read_assignments(entries("vary", options.vary)),
                          .output = entry("output", options.output)});
  const std::span<const double> values = result.values.values();
  return {by_name(result.axes),
          {values.begin(), values.end()},
          warnings_of(model, result.warnings),
          json_text(to_json(result))};
}

Sensitivity rank_parameters(const Model& model, const SensitivityOptions& options) {
  sensitivity::Options own{
      .uncertainty = {sensitivity::read_assignments(entries("vary", options.vary))},
      .samples = options.samples,
      .seed = options.seed};
  if (const auto output = entry("output", options.output)) own.outputs = {*output};
  if (const auto method = entry("method", options.method))
    own.method = sensitivity::read_method(*method);
  const sensitivity::Result result = sensitivity::rank_parameters(ModelAccess::inner(model), own);
  const sensitivity::Ranking& first = result.rankings[0];
  Sensitivity summary{{}, warnings_of(model, first.warnings), json_text(to_json(result))};
  for (std::size_t i = 0; !first.indices.empty() && i < first.indices.back().by_factor.size();
       ++i) {
    const sensitivity::Index& index = first.indices.back().by_factor[i];
    summary.indices[first.factors[i].name] =
        result.method == sensitivity::Method::prcc ? index.prcc.value : index.total.value;
  }
  return summary;
}

Fit fit_to_data(const Model& model, const FitOptions& options) {
  const fit::Result result =
      fit::run(ModelAccess::inner(model),
               {.name = options.name, .data = options.data, .seed = options.seed});
  study::Setup setup = ModelAccess::setup(model);
  const std::vector<Entry> estimates = fit::overrides(result);
  setup.fitted.insert(setup.fitted.end(), estimates.begin(), estimates.end());
  Fit summary{ModelAccess::make(setup),
              {},
              result.loss,
              warnings_of(model, result.warnings),
              json_text(to_json(result))};
  for (const fit::Estimate& estimate : result.estimates)
    summary.estimates[estimate.name] = estimate.value;
  return summary;
}

OptimalControl optimize_controls(const Model& model, const ControlOptions& options) {
  const model::Model& inner = ModelAccess::inner(model);
  control::Options own = control::read_options(inner);
  own.hold = options.hold.value_or(own.hold);
  if (const auto name = entry("strategy", options.strategy))
    own.free = model::find_strategy(inner, *name).controls;
  const control::Result result = control::optimize(inner, own);
  if (!result.failure.empty()) throw ComputeError(result.failure);
  OptimalControl summary{result.objective,
                         result.controls.times,
                         {},
                         result.controls.linear,
                         warnings_of(model, result.warnings),
                         json_text(control::to_json(inner, result))};
  for (std::size_t j = 0; j < inner.controls.size(); ++j) {
    summary.controls[inner.controls[j].name] = result.controls.values.column(j);
  }
  return summary;
}

Comparison compare_strategies(const Model& model, const CompareOptions& options) {
  const economics::Comparison result = economics::compare(
      ModelAccess::inner(model), {.willingness_to_pay = options.willingness_to_pay});
  if (!result.converged()) throw ComputeError(result.failure());
  Comparison summary{{}, warnings_of(model, result.warnings), json_text(to_json(result))};
  for (const economics::Ranked& each : result.ranking.strategies) {
    summary.strategies.push_back({each.name, each.cost, each.effect,
                                  each.dominance == economics::Dominance::frontier, each.icer});
  }
  return summary;
}

Study run_study(const Model& model, const StudyOptions& options) {
  if (!options.folder.empty()) host::check_folder(options.folder, options.force);
  const study::Study result =
      study::run(ModelAccess::setup(model), {options.data, options.fit, options.seed});
  if (!options.folder.empty()) host::write_folder(options.folder, result.files(), options.force);
  return {result.findings(), result.failures, result.warnings(), result.results};
}

}  // namespace episteer
