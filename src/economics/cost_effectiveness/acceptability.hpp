#pragma once

#include "economics/cost_effectiveness/measure.hpp"
#include "economics/cost_effectiveness/scores.hpp"
#include "sensitivity/sampling/uncertainty.hpp"

namespace episteer::economics {

struct SamplingOptions {
  std::size_t samples = 0;  ///< 0 for no sampling.
  std::uint64_t seed = 1;
  sensitivity::UncertaintyOptions uncertainty;
};

/// How the strategies fare when the parameters are not what they were optimised for.
struct Acceptability {
  struct Curve {
    std::string name;
    linalg::Vector probability;  ///< The chance of the greatest net benefit, at each threshold.
    model::Range cost;           ///< The central 95% of the samples.
    std::vector<model::Range> effects;  ///< The same for each effect.
  };
  /// How sure the choice is at one willingness to pay.
  struct Choice {
    double threshold;
    std::string recommended;  ///< The best at the model's own values.
    double probability;       ///< The share of samples in which it is the best.
    std::string best_on_average;
    double evpi;
  };

  std::vector<sensitivity::Factor> factors;
  std::size_t samples = 0;    ///< It counts those on which every strategy could be run.
  linalg::Vector thresholds;  ///< Willingness to pay, ascending.
  std::vector<Curve> curves;
  /// The expected value of perfect information at each threshold: the mean of the greatest net
  /// benefit, less the greatest mean net benefit (Claxton 1999).
  linalg::Vector evpi;
  /// At the willingness to pay; without one, within the range of each strategy of the frontier.
  std::vector<Choice> choices;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// Runs each strategy on the same draws of the model's parameters. The first is `none`. `ranking`
/// has them all, and `feasible` those that may be chosen.
Acceptability sample_acceptability(const model::Model& model, const OutcomeMeasure& measure,
                                   std::span<const Score> scores, const Ranking& ranking,
                                   const Ranking& feasible,
                                   std::optional<double> willingness_to_pay,
                                   const SamplingOptions& options);

}  // namespace episteer::economics
