#include "economics/cost_effectiveness/strategies.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "model/strategies.hpp"

namespace episteer::economics {
namespace {

using model::Strategy;

/// Whether the strategy has the other's course among its choices.
bool can_imitate(const Strategy& strategy, const Strategy& other) {
  const auto is_fixed_alike = [](const Strategy& within, const Strategy::Fixed& fixed) {
    return std::ranges::any_of(within.fixed, [&](const Strategy::Fixed& each) {
      return each.control == fixed.control && each.value == fixed.value;
    });
  };
  const auto is_open = [&](const Strategy::Fixed& fixed) {
    return is_fixed_alike(strategy, fixed) ||
           std::ranges::count(strategy.controls, fixed.control) > 0;
  };
  return std::ranges::includes(strategy.controls, other.controls) &&
         std::ranges::all_of(other.fixed, is_open) &&
         std::ranges::all_of(strategy.fixed, [&](const Strategy::Fixed& each) {
           return is_fixed_alike(other, each);
         });
}

/// The optimum of the best earlier strategy that this one can imitate. The others cannot
/// give a lower bound on J, and would each cost a start.
std::vector<solve::InputSignal> best_subset(const Strategy& strategy,
                                            std::span<const SolvedStrategy> earlier) {
  const control::Result* best = nullptr;
  for (const SolvedStrategy& other : earlier) {
    const control::Result& result = other.result;
    if (!result.feasible || !can_imitate(strategy, other.strategy)) continue;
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
  // With one strategy beside `none`, the optimiser's own progress says more.
  Progress progress(strategies.size() > 2 ? "Solving strategies" : "", strategies.size());
  for (std::size_t first = 0; first < strategies.size();) {
    const std::size_t end =
        std::ranges::upper_bound(strategies, size(strategies[first]), {}, size) -
        strategies.begin();
    parallel_for(end - first, [&](std::size_t k) {
      const Strategy& strategy = strategies[first + k];
      control::Options own = options;
      own.free = strategy.controls;
      own.guesses = best_subset(strategy, std::span(solved).first(first));
      solved[first + k] = {strategy,
                           control::optimize(model::with_fixed_controls(model, strategy), own)};
      progress.advance();
    });
    first = end;
  }
  return solved;
}

}  // namespace episteer::economics
