#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/economics/compare_figures.hpp"
#include "sections/economics/sections.hpp"
#include "sections/sensitivity/sections.hpp"

namespace episteer::sections {
namespace {

using economics::Comparison;
using economics::Dominance;
using economics::Ranked;
using report::readable;

bool is_on_frontier(const Ranked& strategy) { return strategy.dominance == Dominance::frontier; }

std::string unit_of_effect(const Comparison& comparison) {
  if (comparison.harm_name.empty()) return "unit of effect";
  return comparison.harm_name == "infections"
             ? "infection averted"
             : fmt::format("unit of {} averted", comparison.harm_name);
}

std::string frontier_finding(const Comparison& comparison) {
  const std::vector<Ranked>& allowed = comparison.feasible.strategies;
  if (allowed.empty()) return "No strategy was found that meets the constraints.";
  const std::string& cheapest = allowed[0].name;
  std::vector<std::string> steps{cheapest + " at the lowest"};
  for (const Ranked& strategy : allowed) {
    if (strategy.icer)
      steps.push_back(fmt::format("{} from {}", strategy.name, readable(*strategy.icer, 3)));
  }
  if (steps.size() == 1) {
    return fmt::format(
        "No strategy{} is cheaper than {}, or has a greater effect.",
        allowed.size() < comparison.ranking.strategies.size() ? " that meets the constraints" : "",
        cheapest);
  }
  return fmt::format("The best value depends on the willingness to pay for each {}: {}.",
                     unit_of_effect(comparison), list_in_words(steps));
}

std::vector<std::string> findings(const Comparison& comparison) {
  const std::vector<Ranked>& all = comparison.ranking.strategies;
  std::vector<std::string> sentences;
  const Ranked& strongest = *std::ranges::max_element(all, {}, &Ranked::effect);
  if (!comparison.harm_name.empty() && strongest.effect > 0) {
    sentences.push_back(fmt::format(
        "The most effective strategy is {}: it averts {} {}{}, at a cost of {}.", strongest.name,
        readable(strongest.effect, 3), comparison.harm_name == "infections" ? "" : "of ",
        comparison.harm_name, readable(strongest.cost, 3)));
  }
  if (all.size() > 1) sentences.push_back(frontier_finding(comparison));
  const auto threshold = comparison.willingness_to_pay;
  if (const Ranked* best = threshold ? best_choice(comparison.ranking, *threshold) : nullptr) {
    sentences.push_back(fmt::format("At {} for each {}, choose {}: its net benefit is {}.",
                                    readable(*threshold), unit_of_effect(comparison), best->name,
                                    readable(net_benefit(*best, *threshold), 3)));
  }
  return sentences;
}

std::string status_text(const Ranked& strategy) {
  if (!strategy.feasible) return "breaks the constraints";
  if (is_on_frontier(strategy)) return "frontier";
  return (strategy.dominance == Dominance::dominated ? "dominated by " : "extended dominated by ") +
         strategy.dominated_by;
}

report::Table ranking_table(const Comparison& comparison) {
  report::Table table{"strategies",
                      "Strategies, cheapest first",
                      {"Strategy", "Cost", effect_label(comparison), "ACER", "ICER"}};
  if (comparison.willingness_to_pay) table.header.emplace_back("Net benefit");
  if (!comparison.solved.empty()) table.header.emplace_back("J");
  table.header.emplace_back("Status");
  for (const Ranked& strategy : comparison.ranking.strategies) {
    std::vector<report::Cell> row{strategy.name,
                                  strategy.cost,
                                  {strategy.effect, 6},
                                  strategy.acer.value_or(NAN),
                                  strategy.icer.value_or(NAN)};
    if (const auto threshold = comparison.willingness_to_pay)
      row.emplace_back(net_benefit(strategy, *threshold));
    if (const control::Result* result = comparison.result_of(strategy.name))
      row.emplace_back(result->objective, 6);
    row.emplace_back(status_text(strategy));
    table.rows.push_back(std::move(row));
  }
  return table;
}

std::string step_text(const economics::Ranking& ranking, const economics::PairwiseStep& step) {
  const std::string& candidate = ranking.strategies[step.candidate].name;
  const std::string& incumbent = ranking.strategies[step.incumbent].name;
  if (!step.icer) {
    return fmt::format("{0} has the same effect as {1} and costs no less, so {0} is dropped.",
                       candidate, incumbent);
  }
  const std::string ratio =
      fmt::format("{} against {}: the ICER is {}.", candidate, incumbent, readable(*step.icer));
  if (!step.eliminated) return ratio + " Both stay.";
  if (step.by_extension) {
    return fmt::format(
        "{0} That is below the ICER of {1} itself, so {1} is dropped by extended dominance.", ratio,
        incumbent);
  }
  return fmt::format("{} {} does more and costs no more, so {} is dropped.", ratio, candidate,
                     incumbent);
}

report::Details elimination(const economics::Ranking& ranking) {
  constexpr std::size_t most_steps_in_terminal = 10;
  report::Bullets steps;
  for (const economics::PairwiseStep& step : ranking.steps)
    steps.items.push_back(step_text(ranking, step));
  return {"Pairwise elimination, in order of effect",
          {steps},
          ranking.steps.size() <= most_steps_in_terminal};
}

std::string method(const Comparison& comparison) {
  std::string ratios =
      "ACER is cost divided by effect. ICER is the extra cost for each extra unit of effect, "
      "against the previous strategy on the frontier.";
  if (comparison.solved.empty()) return ratios;
  return fmt::format(
      "Each strategy uses its controls so as to make J least. Its effect is measured against "
      "'none', and its cost is {}. {}",
      comparison.cost_is_objective ? "J, burden included" : "that of the controls", ratios);
}

void add_acceptability(report::Section& section, const Comparison& comparison) {
  const economics::Acceptability& sampled = *comparison.acceptability;
  section.add(report::Heading{"Under uncertainty"});
  section.add(report::Paragraph{fmt::format(
      "{} on {} samples of the parameters. {}",
      comparison.allocation
          ? "The rules, and the optimal controls as far as the supply and the caps allow, were run"
          : "The optimised controls were run, unchanged,",
      readable(static_cast<double>(sampled.samples), 9), join(sampled.notes, " "))});
  report::XyChart chart{
      .x = {"Willingness to pay for each " + unit_of_effect(comparison), report::Scale::log},
      .y = {.label = "Probability of being the best value", .min = 0, .max = 1}};
  report::Table spread{
      "strategies_uncertainty",
      "The central 95% of samples",
      {"Strategy", "Cost from", "Cost to", "Effect from", "Effect to", "Best value in up to"}};
  report::Table curves{"acceptability", "Acceptability curves", {"willingness_to_pay"}, {}, true};
  for (const double threshold : sampled.thresholds) curves.rows.push_back({threshold});
  for (const auto& curve : sampled.curves) {
    const double most = linalg::max_abs(curve.probability);
    if (most > 0) chart.series.push_back({curve.name, sampled.thresholds, curve.probability});
    spread.rows.push_back({curve.name, curve.cost.low, curve.cost.high, curve.effect.low,
                           curve.effect.high, fmt::format("{:.0f}%", 100 * most)});
    curves.header.push_back(curve.name);
    for (std::size_t k = 0; k < curves.rows.size(); ++k)
      curves.rows[k].emplace_back(curve.probability[k]);
  }
  if (const auto threshold = comparison.willingness_to_pay)
    chart.vertical.push_back({*threshold, "willingness to pay"});
  // The curves go first, since they are what --samples with --plot asks for.
  section.blocks.insert(
      section.blocks.begin(),
      report::Figure{"acceptability",
                     "Acceptability curves. Strategies that are never the best are left out.",
                     chart});
  section.add(std::move(spread));
  section.add(std::move(curves));
  section.add(ranges_table(sampled.factors, "strategies_ranges"));
}

report::Section ranking_section(const Comparison& comparison) {
  report::Section section{"Cost-effectiveness", {}, findings(comparison)};
  section.add(report::Paragraph{method(comparison)});
  section.add(ranking_table(comparison));
  for (report::Figure& figure : plane_figures(comparison)) section.add(std::move(figure));
  if (!comparison.ranking.steps.empty()) section.add(elimination(comparison.ranking));
  return section;
}

/// Plans that give much the same doses cost much the same, so their ranking by cost is an aside.
report::Section plans_section(const Comparison& comparison) {
  report::Section section = allocation_section(*comparison.allocation);
  if (comparison.willingness_to_pay) {
    report::Section ranked = ranking_section(comparison);
    section.findings.push_back(ranked.findings.back());
    section.add(report::Details{std::move(ranked.title), std::move(ranked.blocks), true});
  }
  return section;
}

}  // namespace

report::Section compare_section(const Comparison& comparison) {
  report::Section section =
      comparison.allocation ? plans_section(comparison) : ranking_section(comparison);
  section.warnings = comparison.warnings;
  for (const std::string& note : comparison.notes)
    section.add(report::Callout{report::Tone::note, note});
  if (comparison.acceptability) add_acceptability(section, comparison);
  return section;
}

}  // namespace episteer::sections
