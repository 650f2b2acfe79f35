#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/economics/compare_figures.hpp"
#include "sections/sensitivity/sections.hpp"

namespace episteer::sections {
namespace {

using economics::Acceptability;
using economics::Comparison;
using report::readable;

/// A share of the samples that is not all or none of them is never rounded to that.
std::string chance(double share) {
  if (share > 0.995 && share < 1) return "over 99%";
  if (share > 0 && share < 0.005) return "under 1%";
  return fmt::format("{:.0f}%", 100 * share);
}

/// The scale is that of the IPCC's guidance on uncertainty (Mastrandrea and others 2010).
const char* in_words(double probability) {
  return probability >= 0.99   ? "almost certainly"
         : probability >= 0.9  ? "very likely"
         : probability >= 0.66 ? "likely"
         : probability >= 0.33 ? "about as likely as not to be"
                               : "unlikely to be";
}

std::string samples_in_words(const Acceptability& sampled) {
  const bool is_fitted = !sampled.factors.empty() && !sampled.factors[0].source.empty();
  return is_fitted
             ? sample_in_words(sampled.factors, sampled.samples)
             : readable(static_cast<double>(sampled.samples), 9) + " samples of the parameters";
}

std::vector<std::string> findings_of_choice(const Comparison& comparison) {
  const Acceptability& sampled = *comparison.acceptability;
  const Acceptability::Choice& choice = sampled.choices[0];
  std::string sureness = fmt::format(
      "The strategy {} is {} the right choice: it is the best in {} of {}.", choice.recommended,
      in_words(choice.probability), chance(choice.probability), samples_in_words(sampled));
  if (choice.best_on_average != choice.recommended)
    sureness += fmt::format(" On average over them, {} does better.", choice.best_on_average);
  const auto& curve =
      *std::ranges::find(sampled.curves, choice.recommended, &Acceptability::Curve::name);
  if (choice.recommended != "none") {
    sureness += fmt::format(" In 95% of them, {} averts {} to {} {}.",
                            choice.best_on_average == choice.recommended ? "it" : curve.name,
                            readable(curve.effects[0].low, 3), readable(curve.effects[0].high, 3),
                            counted_effect(comparison));
  }
  if (choice.evpi == 0) return {sureness};
  return {sureness, fmt::format("To know the parameters before choosing would be worth {}: that is "
                                "the expected value of perfect information.",
                                readable(choice.evpi, 3))};
}

std::vector<std::string> findings_under_uncertainty(const Comparison& comparison) {
  const Acceptability& sampled = *comparison.acceptability;
  if (sampled.choices.empty() || sampled.factors.empty()) return {};
  if (comparison.willingness_to_pay) return findings_of_choice(comparison);
  std::vector<std::string> clauses;
  for (const Acceptability::Choice& choice : sampled.choices) {
    clauses.push_back(fmt::format("{} for {} at {}", chance(choice.probability), choice.recommended,
                                  readable(choice.threshold, 3)));
  }
  return {
      fmt::format("Over {}, the chance of being the best, at a willingness to pay within a "
                  "strategy's range, is {}.",
                  samples_in_words(sampled), list_in_words(clauses))};
}

report::XyChart over_thresholds(const Comparison& comparison, report::Axis y) {
  report::XyChart chart{
      .x = {"Willingness to pay for each " + unit_of_effect(comparison), report::Scale::log},
      .y = std::move(y)};
  if (const auto threshold = comparison.willingness_to_pay)
    chart.vertical.push_back({*threshold, "willingness to pay"});
  return chart;
}

report::Figure acceptability_figure(const Comparison& comparison) {
  const Acceptability& sampled = *comparison.acceptability;
  report::XyChart chart = over_thresholds(
      comparison, {.label = "Probability of being the best value", .min = 0, .max = 1});
  for (const Acceptability::Curve& curve : sampled.curves) {
    if (linalg::max_abs(curve.probability) == 0) continue;
    chart.series.push_back({curve.name, sampled.thresholds, curve.probability, report::Style::line,
                            colour_of(comparison, curve.name)});
  }
  return {"acceptability", "Acceptability curves. Strategies that are never the best are left out.",
          std::move(chart)};
}

report::Figure information_figure(const Comparison& comparison) {
  const Acceptability& sampled = *comparison.acceptability;
  report::XyChart chart =
      over_thresholds(comparison, {.label = "Expected value of perfect information", .min = 0});
  chart.series.push_back({.x = sampled.thresholds, .y = sampled.evpi});
  return {"value_of_information",
          "The expected value of perfect information, in the unit of the costs: the net benefit "
          "that is gained, on average, by knowing the parameters before choosing among these "
          "strategies.",
          std::move(chart)};
}

report::Table spread_table(const Comparison& comparison) {
  report::Table table{
      "strategies_uncertainty",
      "Costs and effects over the central 95% of the samples. The last column is the largest share "
      "of them in which a strategy is the best, at any willingness to pay",
      {"Strategy", "Cost from", "Cost to"}};
  for (const auto& effect : comparison.effects)
    table.header.insert(table.header.end(), {effect.name + " from", effect.name + " to"});
  if (comparison.effects.empty())
    table.header.insert(table.header.end(), {"Effect from", "Effect to"});
  table.header.emplace_back("Best value in up to");
  for (const Acceptability::Curve& curve : comparison.acceptability->curves) {
    std::vector<report::Cell> row{curve.name, curve.cost.low, curve.cost.high};
    for (const model::Range& effect : curve.effects)
      row.insert(row.end(), {effect.low, effect.high});
    row.emplace_back(fmt::format("{:.0f}%", 100 * linalg::max_abs(curve.probability)));
    table.rows.push_back(std::move(row));
  }
  return table;
}

void add_curve_tables(report::Section& section, const Acceptability& sampled) {
  report::Table curves{"acceptability", "Acceptability curves", {"willingness_to_pay"}, {}, true};
  report::Table information{"value_of_information",
                            "The expected value of perfect information",
                            {"willingness_to_pay", "evpi"},
                            {},
                            true};
  for (const Acceptability::Curve& curve : sampled.curves) curves.header.push_back(curve.name);
  for (std::size_t k = 0; k < sampled.thresholds.size(); ++k) {
    curves.rows.push_back({sampled.thresholds[k]});
    for (const auto& curve : sampled.curves) curves.rows[k].emplace_back(curve.probability[k]);
    information.rows.push_back({sampled.thresholds[k], sampled.evpi[k]});
  }
  section.add(std::move(curves));
  section.add(std::move(information));
}

}  // namespace

void add_acceptability(report::Section& section, const Comparison& comparison) {
  const Acceptability& sampled = *comparison.acceptability;
  add_distinct(section.findings, findings_under_uncertainty(comparison));
  section.add(report::Heading{"Under uncertainty"});
  section.add(report::Paragraph{fmt::format(
      "{} on {}.{}",
      comparison.allocation
          ? "The rules, and the optimal controls as far as the supply and the caps allow, were run"
          : "The strategies' controls were run, unchanged,",
      samples_in_words(sampled),
      comparison.model->policy_start > 0
          ? " Each run starts with the model, and so reaches the policy in a state of its own."
          : "")});
  if (!sampled.notes.empty()) section.add(report::Callout{.text = join(sampled.notes, " ")});
  section.add(acceptability_figure(comparison));
  section.add(information_figure(comparison));
  section.add(spread_table(comparison));
  add_curve_tables(section, sampled);
  section.add(ranges_table(sampled.factors, "strategies_ranges"));
}

}  // namespace episteer::sections
