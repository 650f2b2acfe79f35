#include "economics/cost_effectiveness/scores.hpp"

#include <algorithm>
#include <cmath>

namespace episteer::economics {
namespace {

/// The solver gives six digits, so a smaller difference between two runs is none.
constexpr double run_accuracy = 1e-7;

bool agree(double a, double b, double share) {
  return std::abs(a - b) <= share * std::max(std::abs(a), std::abs(b));
}

/// J is flat at an optimum, so its parts are known only to the square root of its own accuracy.
bool is_same_plan(const Score& a, const Score& b) {
  constexpr double loosest = 1e-3;
  const double of_optimum = std::max(a.accuracy, b.accuracy);
  const double of_objective = std::max(of_optimum, run_accuracy);
  const double of_parts = std::clamp(std::sqrt(of_optimum), run_accuracy, loosest);
  const bool costs_agree = agree(a.cost, b.cost, of_parts) ||
                           std::abs(a.cost - b.cost) <= run_accuracy * std::abs(a.objective);
  return a.feasible == b.feasible && agree(a.objective, b.objective, of_objective) && costs_agree &&
         std::ranges::equal(a.harms, b.harms,
                            [&](double x, double y) { return agree(x, y, of_parts); });
}

}  // namespace

void merge_within_accuracy(std::vector<Score>& scores) {
  for (std::size_t i = 1; i < scores.size(); ++i) {
    Score& later = scores[i];
    for (std::size_t j = 0; j < i && !later.same_as; ++j) {
      const Score& earlier = scores[j];
      if (earlier.same_as || !is_same_plan(earlier, later)) continue;
      later.same_as = j;
      later.cost = earlier.cost;
      later.harms = earlier.harms;
    }
    if (later.same_as) continue;
    // One that agrees with several takes the value of the first.
    for (std::size_t j = i; j-- > 0;) {
      const auto adopt = [](double& own, double other) {
        if (agree(own, other, run_accuracy)) own = other;
      };
      adopt(later.cost, scores[j].cost);
      for (std::size_t k = 0; k < later.harms.size(); ++k)
        adopt(later.harms[k], scores[j].harms[k]);
    }
  }
}

std::vector<Alternative> alternatives_of(std::span<const Score> scores, std::size_t harm) {
  std::vector<Alternative> alternatives;
  for (const Score& score : scores) {
    alternatives.push_back({score.name, score.cost, scores[0].harms[harm] - score.harms[harm],
                            score.feasible, score.same_as ? scores[*score.same_as].name : ""});
  }
  return alternatives;
}

}  // namespace episteer::economics
