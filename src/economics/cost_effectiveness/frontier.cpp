#include "economics/cost_effectiveness/frontier.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

namespace episteer::economics {
namespace {

/// Strategies on one line have equal ICERs, but for rounding, and all stay on the frontier.
constexpr double tie_tolerance = 1e-12;

double icer(const Alternative& stronger, const Alternative& weaker) {
  return (stronger.cost - weaker.cost) / (stronger.effect - weaker.effect);
}

/// Meets the strategies in order of effect, each against the strongest survivor so far, as one
/// does by hand. That is the monotone-chain walk along the lower convex hull. Returns the
/// survivors.
std::vector<std::size_t> eliminate(Ranking& ranking) {
  const std::vector<Ranked>& all = ranking.strategies;
  std::vector<std::size_t> by_effect(all.size());
  std::iota(by_effect.begin(), by_effect.end(), 0);
  std::ranges::stable_sort(by_effect, {}, [&](std::size_t i) { return all[i].effect; });

  std::vector<std::size_t> survivors;
  const auto compare_pair = [&](std::size_t candidate) {
    const std::size_t incumbent = survivors.back();
    if (all[candidate].effect == all[incumbent].effect)
      return PairwiseStep{candidate, incumbent, {}, candidate};
    const double ratio = icer(all[candidate], all[incumbent]);
    if (ratio <= 0) return PairwiseStep{candidate, incumbent, ratio, incumbent};
    const bool is_better_value =
        survivors.size() > 1 &&
        ratio < icer(all[incumbent], all[survivors.end()[-2]]) * (1 - tie_tolerance);
    return is_better_value ? PairwiseStep{candidate, incumbent, ratio, incumbent, true}
                           : PairwiseStep{candidate, incumbent, ratio};
  };
  for (const std::size_t candidate : by_effect) {
    std::optional<std::size_t> eliminated;
    while (!survivors.empty()) {
      eliminated = ranking.steps.emplace_back(compare_pair(candidate)).eliminated;
      if (eliminated != survivors.back()) break;
      survivors.pop_back();
    }
    if (eliminated != candidate) survivors.push_back(candidate);
  }
  return survivors;
}

/// Since the strategies come cheapest first, one is dominated if an earlier one is as effective.
void mark_dominated(std::vector<Ranked>& all) {
  const Ranked* strongest = nullptr;
  for (Ranked& strategy : all) {
    if (strongest == nullptr || strategy.effect > strongest->effect) {
      strongest = &strategy;
    } else {
      strategy.dominance = Dominance::dominated;
      strategy.dominated_by = strongest->name;
    }
  }
}

void mark_frontier(std::vector<Ranked>& all, const std::vector<std::size_t>& frontier) {
  for (std::size_t k = 1; k < frontier.size(); ++k) {
    const Ranked& weaker = all[frontier[k - 1]];
    Ranked& stronger = all[frontier[k]];
    stronger.icer = icer(stronger, weaker);
    for (std::size_t i = frontier[k - 1] + 1; i < frontier[k]; ++i) {
      if (all[i].dominance == Dominance::dominated) continue;
      all[i].dominance = Dominance::extended_dominated;
      all[i].dominated_by = fmt::format("a mix of {} and {}", weaker.name, stronger.name);
    }
  }
}

}  // namespace

Ranking rank(std::vector<Alternative> alternatives) {
  std::ranges::stable_sort(
      alternatives, {}, [](const Alternative& each) { return std::pair(each.cost, -each.effect); });
  Ranking ranking;
  for (Alternative& alternative : alternatives) {
    Ranked ranked{std::move(alternative)};
    if (ranked.effect > 0) ranked.acer = ranked.cost / ranked.effect;
    ranking.strategies.push_back(std::move(ranked));
  }
  mark_dominated(ranking.strategies);
  mark_frontier(ranking.strategies, eliminate(ranking));
  return ranking;
}

double net_benefit(const Alternative& alternative, double willingness_to_pay) {
  return alternative.effect * willingness_to_pay - alternative.cost;
}

const Ranked* best_choice(const Ranking& ranking, double willingness_to_pay) {
  const Ranked* best = nullptr;
  for (const Ranked& strategy : ranking.strategies) {
    if (!strategy.feasible) continue;
    if (best == nullptr ||
        net_benefit(strategy, willingness_to_pay) > net_benefit(*best, willingness_to_pay)) {
      best = &strategy;
    }
  }
  return best;
}

}  // namespace episteer::economics
