#include "sections/economics/compare_figures.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace episteer::sections {
namespace {

using economics::Comparison;
using economics::Ranked;
using Strategies = std::vector<Ranked>;

/// Keeps the strategies whose effect is within this share of the range of effects from the
/// greatest.
Strategies near_the_top(Strategies strategies, double share) {
  const auto [least, most] = std::ranges::minmax(strategies, {}, &Ranked::effect);
  const double floor = most.effect - share * (most.effect - least.effect);
  std::erase_if(strategies, [&](const Ranked& each) { return each.effect < floor; });
  return strategies;
}

/// The strategies whose effects are too close for their names to be read, if there are several.
/// Stragglers are left out, or they would squeeze the others together in the closer view too.
Strategies crowd_among(const Strategies& all) {
  constexpr std::size_t fewest = 5;
  Strategies crowd = near_the_top(all, 0.1);
  if (crowd.size() < fewest || crowd.size() == all.size()) return {};
  while (true) {
    Strategies core = near_the_top(crowd, 0.3);
    if (core.size() == crowd.size() || core.size() < std::max(fewest, all.size() * 2 / 3))
      return crowd;
    crowd = std::move(core);
  }
}

/// A strategy in the crowd is named only if it is on the frontier.
report::XyChart plane(const Comparison& comparison, const Strategies& shown,
                      const Strategies& crowd) {
  report::Series line{.name = "Frontier", .colour = 0};
  report::Series dominated{.name = "Dominated", .style = report::Style::open_points, .colour = 1};
  for (const Ranked& strategy : shown) {
    report::Series& series =
        strategy.dominance == economics::Dominance::frontier ? line : dominated;
    series.x.push_back(strategy.effect);
    series.y.push_back(strategy.cost);
    const bool is_named =
        &series == &line || std::ranges::count(crowd, strategy.name, &Ranked::name) == 0;
    series.labels.push_back(is_named ? strategy.name : "");
  }
  report::Series points = line;
  points.style = report::Style::points;
  line.labels.clear();
  report::XyChart chart{.x = {effect_label(comparison)}, .y = {"Cost"}, .series = {line, points}};
  if (!dominated.x.empty()) chart.series.push_back(dominated);
  return chart;
}

}  // namespace

std::string effect_label(const Comparison& comparison) {
  if (comparison.harm_name.empty()) return "Effect";
  return comparison.harm_name == "infections" ? "Infections averted"
                                              : "Averted: " + comparison.harm_name;
}

std::vector<report::Figure> plane_figures(const Comparison& comparison) {
  const Strategies& all = comparison.ranking.strategies;
  const Strategies crowd = crowd_among(all);
  std::vector<report::Figure> figures{
      {"cost_effectiveness_plane",
       "The cost-effectiveness plane. The slope of each stretch of the frontier is an ICER.",
       plane(comparison, all, crowd)}};
  if (crowd.empty()) return figures;
  figures[0].caption += " The next figure names the strategies that lie close together.";
  figures.push_back(
      {"cost_effectiveness_detail",
       fmt::format("The {} most effective strategies, from closer up. Note how narrow "
                   "the range of effects is.",
                   crowd.size()),
       plane(comparison, crowd, {})});
  return figures;
}

}  // namespace episteer::sections
