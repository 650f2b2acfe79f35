#include "sections/economics/compare_figures.hpp"

#include <algorithm>
#include <functional>

#include <fmt/format.h>

namespace episteer::sections {
namespace {

using economics::Comparison;
using economics::Ranked;
using Curve = economics::Acceptability::Curve;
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
    if (!strategy.same_as.empty()) continue;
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

/// The name of an effect as a word of a sentence; empty where it is an expression.
std::string plain_name(const Comparison& comparison, std::size_t index) {
  if (comparison.effects.empty()) return comparison.harm_name == "infections" ? "infections" : "";
  std::string name = comparison.effects[index].name;
  std::ranges::replace(name, '_', ' ');
  return name;
}

/// The strategies keep the order of the main ranking.
report::Figure bar_figure(const Comparison& comparison, const std::string& file,
                          const std::string& label, const Strategies& ranked, double Ranked::*value,
                          const std::function<model::Range(const Curve&)>& spread) {
  report::BarChart chart{.axis = {label}, .bars = {{label}}};
  report::Bars& bars = chart.bars[0];
  for (const Ranked& strategy : comparison.ranking.strategies) {
    if (strategy.name == "none" && strategy.cost == 0) continue;
    chart.categories.push_back(strategy.name);
    bars.values.push_back((*std::ranges::find(ranked, strategy.name, &Ranked::name)).*value);
    if (!comparison.acceptability) continue;
    const model::Range range =
        spread(*std::ranges::find(comparison.acceptability->curves, strategy.name, &Curve::name));
    bars.lower.push_back(range.low);
    bars.upper.push_back(range.high);
  }
  return {file,
          fmt::format("{} under each strategy{}.", label,
                      comparison.acceptability ? ", with the central 95% of the samples" : ""),
          std::move(chart)};
}

}  // namespace

std::string effect_label(const Comparison& comparison, std::size_t index) {
  if (comparison.harm_name.empty()) return "Effect";
  std::string name = plain_name(comparison, index);
  if (name.empty()) return "Averted: " + comparison.harm_name;
  if (name[0] >= 'a' && name[0] <= 'z') name[0] += 'A' - 'a';
  return name + " averted";
}

std::string unit_of_effect(const Comparison& comparison) {
  if (comparison.harm_name.empty()) return "unit of effect";
  const std::string name = plain_name(comparison, 0);
  const bool is_plural = name.ends_with('s') && !name.ends_with("ss") && !name.ends_with("ies");
  return is_plural ? name.substr(0, name.size() - 1) + " averted"
                   : fmt::format("unit of {} averted", name.empty() ? comparison.harm_name : name);
}

std::string counted_effect(const Comparison& comparison, std::size_t index) {
  const std::string name = plain_name(comparison, index);
  return name.empty() ? "of " + comparison.harm_name : name;
}

std::vector<report::Figure> bar_figures(const Comparison& comparison) {
  std::vector<report::Figure> figures;
  for (std::size_t k = 0; k < std::max<std::size_t>(comparison.effects.size(), 1); ++k) {
    const Strategies& ranked =
        (k == 0 ? comparison.ranking : comparison.effects[k].ranking).strategies;
    figures.push_back(
        bar_figure(comparison,
                   k == 0 ? "strategies_effect" : "strategies_effect_" + comparison.effects[k].name,
                   effect_label(comparison, k), ranked, &Ranked::effect,
                   [&](const Curve& curve) { return curve.effects[k]; }));
  }
  figures.push_back(bar_figure(comparison, "strategies_cost", "Cost", comparison.ranking.strategies,
                               &Ranked::cost, &Curve::cost));
  return figures;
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
