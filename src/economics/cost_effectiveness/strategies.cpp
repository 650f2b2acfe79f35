#include "economics/cost_effectiveness/strategies.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "base/progress.hpp"

namespace episteer::economics {
namespace {

using model::Strategy;

/// The optimum of the best earlier strategy whose controls this one has too. The others cannot
/// give a lower bound on J, and would each cost a start.
std::vector<solve::InputSignal> best_subset(const Strategy& strategy,
                                            std::span<const SolvedStrategy> earlier) {
  const control::Result* best = nullptr;
  for (const SolvedStrategy& other : earlier) {
    const control::Result& result = other.result;
    if (!result.feasible || !std::ranges::includes(strategy.controls, result.free)) continue;
    if (best == nullptr || result.objective < best->objective) best = &result;
  }
  if (best == nullptr) return {};
  return {best->controls};
}

}  // namespace

std::vector<SolvedStrategy> solve_strategies(const model::Model& model,
                                             const control::Options& options) {
  std::vector<Strategy> strategies{{"none"}};
  strategies.insert(strategies.end(), model.strategies.begin(), model.strategies.end());
  const auto size = [](const Strategy& strategy) { return strategy.controls.size(); };
  std::ranges::stable_sort(strategies, {}, size);

  std::vector<SolvedStrategy> solved(strategies.size());
  Progress progress("Solving strategies", strategies.size());
  for (std::size_t first = 0; first < strategies.size();) {
    const std::size_t end =
        std::ranges::upper_bound(strategies, size(strategies[first]), {}, size) -
        strategies.begin();
    parallel_for(end - first, [&](std::size_t k) {
      const Strategy& strategy = strategies[first + k];
      control::Options own = options;
      own.free = strategy.controls;
      own.guesses = best_subset(strategy, std::span(solved).first(first));
      solved[first + k] = {strategy.name, control::optimize(model, own)};
      progress.advance();
    });
    first = end;
  }
  return solved;
}

}  // namespace episteer::economics
