#include "economics/cost_effectiveness/acceptability.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/memory.hpp"
#include "base/progress.hpp"
#include "solve/ensemble.hpp"

namespace episteer::economics {
namespace {

using linalg::Vector;

/// One strategy's outcomes, by sample. NaN where the run failed.
struct Outcomes {
  Vector harm;
  Vector cost;
  std::size_t negative = 0;  ///< The samples in which a compartment goes negative.
  std::string first_negative;
};

/// From well below the frontier's lowest ICER to well above its highest, evenly in logarithm.
Vector threshold_grid(const Ranking& ranking, std::optional<double> willingness_to_pay) {
  constexpr std::size_t points = 81;
  constexpr double margin = 30;
  Vector ratios;
  for (const Ranked& strategy : ranking.strategies) {
    if (strategy.icer) ratios.push_back(*strategy.icer);
  }
  const bool has_threshold = willingness_to_pay.value_or(0) > 0;
  if (has_threshold) ratios.push_back(*willingness_to_pay);
  if (ratios.empty()) ratios.push_back(1);
  const auto [low, high] = std::ranges::minmax(ratios);
  Vector thresholds = linalg::linspace(std::log(low / margin), std::log(high * margin), points);
  for (double& threshold : thresholds) threshold = std::exp(threshold);
  if (has_threshold)
    thresholds.insert(std::ranges::lower_bound(thresholds, *willingness_to_pay),
                      *willingness_to_pay);
  return thresholds;
}

model::Range central_range(Vector values) {
  std::ranges::sort(values);
  const auto tail = static_cast<std::size_t>(0.025 * static_cast<double>(values.size()));
  return {values[tail], values[values.size() - 1 - tail]};
}

Outcomes run_samples(control::StrategySimulation simulation,
                     const sensitivity::Uncertainty& uncertainty, const SamplingOptions& options,
                     std::vector<solve::MemberFailure>& failures) {
  simulation.request.outputs.resize(2);
  simulation.request.free = uncertainty.free();
  Outcomes outcomes{Vector(options.samples, NAN), Vector(options.samples, NAN)};
  const solve::Ensemble ensemble(simulation.model, simulation.model.graph, simulation.request);
  const sensitivity::Draws draws(uncertainty, options.samples, options.seed);
  const auto note_negative = [&](std::size_t member) {
    if (outcomes.negative++ > 0) return;
    Vector values(simulation.request.free.size());
    draws(member, values);
    outcomes.first_negative = ensemble.describe_negative(simulation.run, values);
  };
  const auto failed = ensemble.run({.run = simulation.run,
                                    .times = {simulation.run.end},
                                    .count = options.samples,
                                    .note_negative = note_negative},
                                   draws, [&](std::size_t member, std::span<const double> outputs) {
                                     outcomes.harm[member] = outputs[0];
                                     outcomes.cost[member] = outputs[1];
                                   });
  failures.insert(failures.end(), failed.begin(), failed.end());
  return outcomes;
}

std::vector<std::size_t> complete_samples(std::span<const Outcomes> outcomes) {
  std::vector<std::size_t> complete;
  for (std::size_t sample = 0; sample < outcomes[0].harm.size(); ++sample) {
    const auto is_finite = [&](const Outcomes& each) {
      return std::isfinite(each.harm[sample] + each.cost[sample]);
    };
    if (std::ranges::all_of(outcomes, is_finite)) complete.push_back(sample);
  }
  return complete;
}

void warn_of_negative_runs(std::span<const Outcomes> outcomes, std::span<const StrategyRun> runs,
                           std::vector<std::string>& warnings) {
  std::size_t negative = 0;
  std::string first;
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    if (negative == 0)
      first = fmt::format("under the strategy {}: {}", runs[i].name, outcomes[i].first_negative);
    negative += outcomes[i].negative;
  }
  if (negative > 0)
    warnings.push_back(
        solve::negative_runs_warning(negative, outcomes.size() * outcomes[0].harm.size(), first));
}

Acceptability::Curve spread_of(const Outcomes& own, const Outcomes& none,
                               std::span<const std::size_t> samples) {
  Vector costs;
  Vector effects;
  for (const std::size_t sample : samples) {
    costs.push_back(own.cost[sample]);
    effects.push_back(none.harm[sample] - own.harm[sample]);
  }
  return {.cost = central_range(costs), .effect = central_range(effects)};
}

/// The share of samples in which each strategy has the greatest net benefit. Ties go to the first.
Vector winning_shares(std::span<const Outcomes> outcomes, std::span<const StrategyRun> runs,
                      std::span<const std::size_t> samples, double threshold) {
  Vector shares(outcomes.size());
  Vector losses(outcomes.size());
  for (const std::size_t sample : samples) {
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      losses[i] = runs[i].feasible ? outcomes[i].harm[sample] * threshold + outcomes[i].cost[sample]
                                   : HUGE_VAL;
    }
    ++shares[std::ranges::min_element(losses) - losses.begin()];
  }
  for (double& share : shares) share /= static_cast<double>(samples.size());
  return shares;
}

}  // namespace

Acceptability sample_acceptability(const model::Model& model, const OutcomeMeasure& measure,
                                   std::span<const StrategyRun> runs, const Ranking& ranking,
                                   const SamplingOptions& options) {
  const sensitivity::Uncertainty uncertainty = sensitivity::uncertainty_of(
      model, measure.graph, expr::Nodes{measure.harm, measure.cost}, options.uncertainty);
  require_memory(2.0 * sizeof(double) * static_cast<double>(options.samples * (runs.size() + 2)),
                 "sampling these strategies", "take fewer samples");
  Progress progress("Sampling strategies", runs.size());
  std::vector<solve::MemberFailure> failures;
  std::vector<Outcomes> outcomes;
  for (const StrategyRun& run : runs) {
    outcomes.push_back(run_samples(run.set_up(), uncertainty, options, failures));
    progress.advance();
  }
  const std::vector<std::size_t> samples = complete_samples(outcomes);
  const std::string cause =
      failures.empty() ? "its cost or effect is not finite" : failures[0].cause;
  if (samples.empty()) throw ComputeError("no sample could be run; in the first, " + cause);

  Acceptability result{uncertainty.factors,
                       samples.size(),
                       threshold_grid(ranking, measure.willingness_to_pay),
                       {},
                       uncertainty.notes,
                       uncertainty.warnings};
  warn_of_negative_runs(outcomes, runs, result.warnings);
  if (samples.size() < options.samples) {
    result.warnings.push_back(
        fmt::format("{} of {} samples failed and were left out. In the first, {}.",
                    options.samples - samples.size(), options.samples, cause));
  }
  for (std::size_t i = 0; i < runs.size(); ++i) {
    checkpoint();
    result.curves.push_back(spread_of(outcomes[i], outcomes[0], samples));
    result.curves.back().name = runs[i].name;
  }
  for (const double threshold : result.thresholds) {
    checkpoint();
    const Vector shares = winning_shares(outcomes, runs, samples, threshold);
    for (std::size_t i = 0; i < shares.size(); ++i)
      result.curves[i].probability.push_back(shares[i]);
  }
  return result;
}

}  // namespace episteer::economics
