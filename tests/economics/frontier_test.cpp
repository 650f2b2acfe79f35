#include "economics/cost_effectiveness/frontier.hpp"

#include <algorithm>

#include <gmock/gmock.h>

#include "base/random.hpp"
#include "economics/cost_effectiveness/scores.hpp"

namespace episteer::economics {
namespace {

using enum Dominance;
using testing::DoubleNear;
using testing::ElementsAre;

std::vector<Dominance> names(const Ranking& ranking) {
  std::vector<Dominance> all;
  for (const Ranked& strategy : ranking.strategies) all.push_back(strategy.dominance);
  return all;
}

TEST(Frontier, FindsStrongAndExtendedDominance) {
  const Ranking ranking =
      rank({{"e", 500, 3.5}, {"a", 0, 0}, {"b", 90, 1}, {"c", 100, 3}, {"d", 400, 4}});
  EXPECT_THAT(names(ranking),
              ElementsAre(frontier, extended_dominated, frontier, frontier, dominated));
  EXPECT_FALSE(ranking.strategies[0].icer || ranking.strategies[1].icer ||
               ranking.strategies[4].icer);
  EXPECT_DOUBLE_EQ(*ranking.strategies[2].icer, 100.0 / 3);
  EXPECT_EQ(ranking.strategies[3].icer, 300);
  EXPECT_EQ(best_choice(ranking, 100)->name, "c");
}

// The figures of Venkatesh and Ankamma Rao, doi:10.1016/j.rico.2023.100345.
TEST(Frontier, GivesThePublishedPairwiseRatios) {
  const Ranking ranking = rank({{"T", 5.8e4, 3.3e6}, {"V", 7.6e4, 4.1e6}, {"VT", 7.1e4, 6.7e6}});
  EXPECT_NEAR(*ranking.strategies[0].acer, 0.01758, 5e-6);
  EXPECT_NEAR(*ranking.strategies[2].acer, 0.0185, 5e-5);
  std::vector<double> ratios;
  for (const PairwiseStep& step : ranking.steps) ratios.push_back(*step.icer);
  EXPECT_THAT(ratios, ElementsAre(0.0225, DoubleNear(-0.0019, 5e-5), DoubleNear(0.0038, 5e-5)));
  EXPECT_THAT(names(ranking), ElementsAre(frontier, frontier, dominated));
}

TEST(Frontier, NoiseInCostsOrEffectsMakesNoIcer) {
  std::vector<Score> scores{{.name = "none", .harms = {900}, .objective = 900},
                            {.name = "a", .cost = 100, .harms = {500}, .objective = 600},
                            {.name = "b", .cost = 100 + 1e-8, .harms = {400}, .objective = 500},
                            {.name = "c", .cost = 300, .harms = {400 - 1e-8}, .objective = 700}};
  merge_within_accuracy(scores);
  for (const Ranked& each : rank(alternatives_of(scores, 0)).strategies) {
    EXPECT_EQ(each.icer.has_value(), each.name == "b") << each.name;
    EXPECT_EQ(each.same_as, "");
  }
}

TEST(Frontier, TiesDivideNothingByZero) {
  EXPECT_THAT(names(rank({{"a", 5, 1}, {"b", 1, 9}, {"c", 7, 2}})),
              ElementsAre(frontier, dominated, dominated));
  EXPECT_THAT(names(rank({{"a", 1, 2}, {"b", 3, 2}})), ElementsAre(frontier, dominated));
  EXPECT_THAT(names(rank({{"a", 1, 2}, {"b", 1, 2}})), ElementsAre(frontier, dominated));
  EXPECT_THAT(names(rank({{"a", 0, 0}, {"b", 0.1, 1}, {"c", 0.3, 3}})),
              ElementsAre(frontier, frontier, frontier));
}

TEST(Frontier, HoldsTheBestChoiceAtEveryPrice) {
  Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<Alternative> alternatives(1 + random.below(8));
    for (Alternative& each : alternatives) {  // Whole numbers, so that ties are common.
      each = {"", static_cast<double>(random.below(8)), static_cast<double>(random.below(8))};
    }
    const Ranking ranking = rank(alternatives);
    const double threshold = std::exp(random.uniform(-3, 3));
    const Ranked* predicted = nullptr;
    for (const Ranked& strategy : ranking.strategies) {
      if (strategy.dominance == frontier && strategy.icer.value_or(0) < threshold)
        predicted = &strategy;
    }
    EXPECT_EQ(predicted, best_choice(ranking, threshold));
  }
}

}  // namespace
}  // namespace episteer::economics
