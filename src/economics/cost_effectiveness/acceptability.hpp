#pragma once

#include "control/verification/strategy_simulation.hpp"
#include "economics/cost_effectiveness/frontier.hpp"
#include "economics/cost_effectiveness/measure.hpp"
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
    model::Range effect;
  };

  std::vector<sensitivity::Factor> factors;
  std::size_t samples = 0;    ///< It counts those on which every strategy could be run.
  linalg::Vector thresholds;  ///< Willingness to pay, ascending.
  std::vector<Curve> curves;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

struct StrategyRun {
  std::string name;
  control::SetUp set_up;  ///< Its outputs begin with the harm and the cost.
  bool feasible = true;
};

/// Runs each strategy on the same draws of the model's parameters. The first is `none`.
Acceptability sample_acceptability(const model::Model& model, const OutcomeMeasure& measure,
                                   std::span<const StrategyRun> runs, const Ranking& ranking,
                                   const SamplingOptions& options);

}  // namespace episteer::economics
