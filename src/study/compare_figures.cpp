#include "study/compare_figures.hpp"

namespace episteer::study {
namespace {

using economics::Comparison;
using economics::Ranked;

report::Figure plane(const Comparison& comparison) {
  report::Series line{.name = "Frontier", .colour = 0};
  report::Series beaten{.name = "Dominated", .style = report::Style::open_points, .colour = 1};
  for (const Ranked& strategy : comparison.ranking.strategies) {
    report::Series& series = strategy.standing == economics::Standing::frontier ? line : beaten;
    series.x.push_back(strategy.effect);
    series.y.push_back(strategy.cost);
    series.labels.push_back(strategy.name);
  }
  report::Series points = line;
  points.style = report::Style::points;
  line.labels.clear();
  report::XyChart chart{.x = {effect_label(comparison)}, .y = {"Cost"}, .series = {line, points}};
  if (!beaten.x.empty()) chart.series.push_back(beaten);
  return {"cost_effectiveness_plane",
          "The cost-effectiveness plane. The slope of each stretch of the frontier is an ICER.",
          chart};
}

}  // namespace

std::string effect_label(const Comparison& comparison) {
  if (comparison.harm_name.empty()) return "Effect";
  return comparison.harm_name == "infections" ? "Infections averted"
                                              : "Averted: " + comparison.harm_name;
}

std::vector<report::Figure> plane_figures(const Comparison& comparison) {
  return {plane(comparison)};
}

}  // namespace episteer::study
