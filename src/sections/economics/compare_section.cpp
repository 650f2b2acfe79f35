#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "report/render.hpp"
#include "sections/control/policy_start.hpp"
#include "sections/economics/compare_figures.hpp"
#include "sections/economics/sections.hpp"

namespace episteer::sections {
namespace {

using economics::Comparison;
using economics::Dominance;
using economics::Ranked;
using report::readable;

bool is_on_frontier(const Ranked& strategy) { return strategy.dominance == Dominance::frontier; }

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

std::string effects_in_words(const Comparison& comparison, const Ranked& strategy) {
  std::vector<std::string> parts{readable(strategy.effect, 3) + " " + counted_effect(comparison)};
  for (std::size_t k = 1; k < comparison.effects.size(); ++k) {
    const std::vector<Ranked>& all = comparison.effects[k].ranking.strategies;
    parts.push_back(readable(std::ranges::find(all, strategy.name, &Ranked::name)->effect, 3) +
                    " " + counted_effect(comparison, k));
  }
  return list_in_words(parts);
}

std::vector<std::string> findings(const Comparison& comparison) {
  const std::vector<Ranked>& all = comparison.ranking.strategies;
  std::vector<std::string> sentences;
  const Ranked& strongest = *std::ranges::max_element(all, {}, &Ranked::effect);
  if (!comparison.harm_name.empty() && strongest.effect > 0) {
    sentences.push_back(from_policy_start(
        *comparison.model,
        fmt::format("The most effective strategy is {}: it averts {}, at a cost of {}.",
                    strongest.name, effects_in_words(comparison, strongest),
                    readable(strongest.cost, 3))));
  }
  if (all.size() > 1) sentences.push_back(frontier_finding(comparison));
  // It belongs to the first finding, which an abstract sets beside undiscounted totals.
  if (comparison.discount > 0 && !sentences.empty()) {
    sentences[0] += fmt::format(" Only the comparison of strategies is discounted, at {}% a year.",
                                rounded(100 * comparison.discount));
  }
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
  if (!strategy.same_as.empty()) return "the same plan as " + strategy.same_as;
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

/// The ranking by a further named effect, whose frontier may be another.
report::Table effect_table(const Comparison& comparison, std::size_t index) {
  const auto& [name, ranking] = comparison.effects[index];
  report::Table table{
      "strategies_" + name,
      fmt::format("The same strategies, by {} averted", counted_effect(comparison, index)),
      {"Strategy", "Cost", effect_label(comparison, index), "ACER", "ICER", "Status"}};
  for (const Ranked& strategy : ranking.strategies) {
    table.rows.push_back({strategy.name,
                          strategy.cost,
                          {strategy.effect, 6},
                          strategy.acer.value_or(NAN),
                          strategy.icer.value_or(NAN),
                          status_text(strategy)});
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
  if (comparison.discount > 0) {
    ratios += fmt::format(
        " Costs and effects are discounted continuously at {}% a year, to the start of the policy. "
        "J is as the model states it.",
        rounded(100 * comparison.discount));
  }
  if (comparison.solved.empty()) return ratios;
  const bool has_fixed = std::ranges::any_of(
      comparison.solved, [](const auto& each) { return !each.strategy.fixed.empty(); });
  return fmt::format(
      "Each strategy uses {} so as to make J least. Its effect is measured against "
      "'none', and its cost is {}. {}",
      has_fixed ? "any controls that it does not fix" : "its controls",
      comparison.cost_is_objective ? "J, burden included" : "that of the controls", ratios);
}

/// What the file fixes, since a strategy's name need not say it.
void add_fixed_policies(report::Section& section, const Comparison& comparison) {
  report::Bullets list;
  for (const economics::SolvedStrategy& solved : comparison.solved) {
    if (solved.strategy.fixed.empty()) continue;
    const model::Model& model = *comparison.model;
    std::vector<std::string> parts;
    for (const auto& [control, value] : solved.strategy.fixed)
      parts.push_back(fmt::format("`{} = {}`", model.controls[control].name,
                                  expr::to_text(model.graph, value)));
    for (const std::size_t control : solved.strategy.controls)
      parts.push_back(fmt::format("the optimal {}", model.controls[control].name));
    list.items.push_back(
        fmt::format("The strategy {} has {}.", solved.name(), list_in_words(parts)));
  }
  if (!list.items.empty()) section.add(std::move(list));
}

report::Section ranking_section(const Comparison& comparison) {
  report::Section section{"Cost-effectiveness", {}, findings(comparison)};
  if (!comparison.solved.empty()) explain_policy_start(section, *comparison.model);
  section.add(report::Paragraph{method(comparison)});
  add_fixed_policies(section, comparison);
  section.add(ranking_table(comparison));
  for (std::size_t k = 1; k < comparison.effects.size(); ++k)
    section.add(effect_table(comparison, k));
  for (report::Figure& figure : plane_figures(comparison)) section.add(std::move(figure));
  if (comparison.ranking.strategies.size() > 2 || comparison.acceptability) {
    for (report::Figure& figure : bar_figures(comparison)) section.add(std::move(figure));
  }
  for (report::Figure& figure : course_figures(comparison)) section.add(std::move(figure));
  if (!comparison.ranking.steps.empty()) section.add(elimination(comparison.ranking));
  return section;
}

/// Plans that give much the same doses cost much the same, so their ranking by cost is an aside.
report::Section plans_section(const Comparison& comparison) {
  report::Section section = allocation_section(*comparison.allocation);
  if (comparison.willingness_to_pay || !comparison.effects.empty() || comparison.discount > 0) {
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
