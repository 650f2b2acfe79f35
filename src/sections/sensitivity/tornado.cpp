#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "report/render.hpp"
#include "sections/sensitivity/sections.hpp"

namespace episteer::sections {
namespace {

using sensitivity::OneWay;

std::string swing_label(const OneWay::Swing& swing) {
  return fmt::format("{} ({} to {})", swing.name, report::readable(swing.range.low, 3),
                     report::readable(swing.range.high, 3));
}

report::Figure tornado_figure(const sensitivity::Ranking& ranking) {
  constexpr std::size_t most_swings = 20;
  const OneWay& one_way = *ranking.one_way;
  report::BarChart chart{
      .axis = {fmt::format("Change in {} from {}", ranking.output, report::readable(one_way.base))},
      .bars = {{"At the low value"}, {"At the high value"}}};
  for (const OneWay::Swing& swing : one_way.swings) {
    if (chart.categories.size() == most_swings) break;
    chart.categories.push_back(swing_label(swing));
    chart.bars[0].values.push_back(swing.at_low - one_way.base);
    chart.bars[1].values.push_back(swing.at_high - one_way.base);
  }
  std::string caption = fmt::format(
      "Tornado diagram of {}, with one parameter at a time at each end of its range. The controls "
      "were optimised again for each bar.",
      ranking.output);
  if (!ranking.factors[0].source.empty())
    caption += " With a fitted parameter, the other estimates move as they do in the fit's draws.";
  return {"tornado_" + ranking.output, caption, std::move(chart)};
}

}  // namespace

void add_tornado(report::Section& section, const sensitivity::Ranking& ranking) {
  const OneWay& one_way = *ranking.one_way;
  const OneWay::Swing& widest = one_way.swings.front();
  if (std::isfinite(widest.at_low + widest.at_high) && widest.at_low != widest.at_high) {
    section.findings.push_back(fmt::format("{} is {}. It moves most with {}: from {} to {}.",
                                           ranking.output, report::readable(one_way.base, 3),
                                           swing_label(widest), report::readable(widest.at_low, 3),
                                           report::readable(widest.at_high, 3)));
  }
  section.add(tornado_figure(ranking));
  report::Table table{
      "tornado_" + ranking.output,
      fmt::format("{} at each end of each range. At the model's own values it is {}.",
                  ranking.output, report::readable(one_way.base)),
      {"Parameter", "Low", "High", "At low", "At high"}};
  for (const OneWay::Swing& swing : one_way.swings)
    table.rows.push_back(
        {swing.name, swing.range.low, swing.range.high, swing.at_low, swing.at_high});
  section.add(std::move(table));
}

}  // namespace episteer::sections
