#include "economics/cost_effectiveness/acceptability.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/memory.hpp"
#include "base/progress.hpp"
#include "solve/ensemble.hpp"

namespace episteer::economics {
namespace {

using linalg::Vector;

/// One strategy's cost and then its harms, with a row for each sample. NaN where the run failed.
using Outcomes = linalg::Matrix;

/// What went wrong in the runs of all strategies.
struct Faults {
  std::vector<solve::MemberFailure> failures;
  std::size_t runs = 0;
  std::size_t negative = 0;  ///< The runs in which a compartment goes negative.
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

Outcomes run_samples(const Score& score, std::size_t totals,
                     const sensitivity::Uncertainty& uncertainty, const SamplingOptions& options,
                     Faults& faults) {
  control::StrategySimulation simulation = score.set_up();
  simulation.request.outputs.resize(totals);
  simulation.request.free = uncertainty.free();
  Outcomes outcomes(options.samples, totals, Vector(options.samples * totals, NAN));
  const solve::Ensemble ensemble(simulation.model, simulation.model.graph, simulation.request);
  const sensitivity::Draws draws(uncertainty, options.samples, options.seed);
  const auto note_negative = [&](std::size_t member) {
    if (faults.negative++ > 0) return;
    Vector values(simulation.request.free.size());
    draws(member, values);
    faults.first_negative = fmt::format("under the strategy {}: {}", score.name,
                                        ensemble.describe_negative(simulation.run, values));
  };
  const auto failed = ensemble.run({.run = simulation.run,
                                    .times = {simulation.run.end},
                                    .count = options.samples,
                                    .note_negative = note_negative},
                                   draws, [&](std::size_t member, std::span<const double> outputs) {
                                     std::ranges::copy(outputs, outcomes.row(member).begin());
                                   });
  faults.failures.insert(faults.failures.end(), failed.begin(), failed.end());
  faults.runs += options.samples;
  return outcomes;
}

/// The outcomes of all strategies, in the samples on which each could be run.
class Trials {
 public:
  Trials(std::span<const Score> scores, std::vector<Outcomes> outcomes)
      : scores_(scores), outcomes_(std::move(outcomes)) {
    for (std::size_t sample = 0; sample < outcomes_[0].rows(); ++sample) {
      const auto is_finite = [&](const Outcomes& each) {
        return linalg::all_finite(each.row(sample));
      };
      if (std::ranges::all_of(outcomes_, is_finite)) samples_.push_back(sample);
    }
  }

  [[nodiscard]] std::size_t size() const { return samples_.size(); }

  [[nodiscard]] Acceptability::Curve spread_of(std::size_t strategy) const {
    const Outcomes& own = outcomes_[strategy];
    Acceptability::Curve curve{
        .name = scores_[strategy].name,
        .cost = central_range(mapped(samples_, [&](std::size_t i) { return own(i, 0); }))};
    for (std::size_t k = 1; k < own.columns(); ++k) {
      curve.effects.push_back(central_range(
          mapped(samples_, [&](std::size_t i) { return outcomes_[0](i, k) - own(i, k); })));
    }
    return curve;
  }

  /// A strategy's regret in a sample is the net benefit by which it falls short of the best there.
  struct Standing {
    Vector shares;  ///< Of the samples in which each is the best. Ties go to the first.
    Vector mean_regrets;
  };

  [[nodiscard]] Standing at(double threshold) const {
    checkpoint();
    Standing standing{Vector(scores_.size()), Vector(scores_.size())};
    Vector losses(scores_.size());
    for (const std::size_t sample : samples_) {
      for (std::size_t i = 0; i < losses.size(); ++i) {
        const Outcomes& own = outcomes_[i];
        losses[i] = scores_[i].feasible ? own(sample, 1) * threshold + own(sample, 0) : HUGE_VAL;
      }
      const auto least = std::ranges::min_element(losses);
      ++standing.shares[least - losses.begin()];
      for (std::size_t i = 0; i < losses.size(); ++i)
        standing.mean_regrets[i] += losses[i] - *least;
    }
    for (double& share : standing.shares) share /= static_cast<double>(size());
    for (double& regret : standing.mean_regrets) regret /= static_cast<double>(size());
    return standing;
  }

  [[nodiscard]] Acceptability::Choice choice_at(double threshold,
                                                const std::string& recommended) const {
    const auto [shares, regrets] = at(threshold);
    const auto least = std::ranges::min_element(regrets);
    return {threshold, recommended,
            shares[std::ranges::find(scores_, recommended, &Score::name) - scores_.begin()],
            scores_[least - regrets.begin()].name, *least};
  }

 private:
  std::span<const Score> scores_;
  std::vector<Outcomes> outcomes_;
  std::vector<std::size_t> samples_;
};

/// For each ICER of the frontier, the geometric middle of the range that it opens.
Vector typical_thresholds(const Ranking& feasible) {
  Vector ratios;
  for (const Ranked& strategy : feasible.strategies) {
    if (strategy.icer) ratios.push_back(*strategy.icer);
  }
  for (std::size_t k = 0; k < ratios.size(); ++k)
    ratios[k] = k + 1 < ratios.size() ? std::sqrt(ratios[k] * ratios[k + 1]) : 2 * ratios[k];
  return ratios;
}

}  // namespace

Acceptability sample_acceptability(const model::Model& model, const OutcomeMeasure& measure,
                                   std::span<const Score> scores, const Ranking& ranking,
                                   const Ranking& feasible,
                                   std::optional<double> willingness_to_pay,
                                   const SamplingOptions& options) {
  const expr::Nodes totals = measure.totals();
  const sensitivity::Uncertainty uncertainty =
      sensitivity::uncertainty_of(model, measure.graph, totals, options.uncertainty);
  require_memory(
      static_cast<double>(sizeof(double) * totals.size() * options.samples * (scores.size() + 2)),
      "sampling these strategies", "take fewer samples");
  Progress progress("Sampling strategies", scores.size());
  Faults faults;
  std::vector<Outcomes> outcomes;
  for (const Score& score : scores) {
    outcomes.push_back(score.same_as
                           ? outcomes[*score.same_as]
                           : run_samples(score, totals.size(), uncertainty, options, faults));
    progress.advance();
  }
  const Trials trials(scores, std::move(outcomes));
  const std::string cause =
      faults.failures.empty() ? "its cost or effect is not finite" : faults.failures[0].cause;
  if (trials.size() == 0) throw ComputeError("no sample could be run; in the first, " + cause);

  Acceptability result{.factors = uncertainty.factors,
                       .samples = trials.size(),
                       .thresholds = threshold_grid(ranking, willingness_to_pay),
                       .notes = uncertainty.notes,
                       .warnings = uncertainty.warnings};
  if (faults.negative > 0)
    result.warnings.push_back(
        solve::negative_runs_warning(faults.negative, faults.runs, faults.first_negative));
  if (trials.size() < options.samples) {
    result.warnings.push_back(
        fmt::format("{} of {} samples failed and were left out. In the first, {}.",
                    options.samples - trials.size(), options.samples, cause));
  }
  for (std::size_t i = 0; i < scores.size(); ++i) {
    checkpoint();
    result.curves.push_back(trials.spread_of(i));
  }
  for (const double threshold : result.thresholds) {
    const auto [shares, regrets] = trials.at(threshold);
    for (std::size_t i = 0; i < shares.size(); ++i)
      result.curves[i].probability.push_back(shares[i]);
    result.evpi.push_back(std::ranges::min(regrets));
  }
  for (const double threshold :
       willingness_to_pay ? Vector{*willingness_to_pay} : typical_thresholds(feasible)) {
    if (const Ranked* best = best_choice(feasible, threshold))
      result.choices.push_back(trials.choice_at(threshold, best->name));
  }
  return result;
}

}  // namespace episteer::economics
