#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "analysis/r0/pulsed.hpp"
#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/analysis/parts.hpp"

namespace episteer::sections {
namespace {

using analysis::Analysis;
using analysis::NamedValue;
using analysis::R0Summary;
using expr::Formula;
using report::readable;

constexpr std::size_t most_listed = 12;
constexpr std::size_t most_tabled = 64;

std::string_view meaning_of_r0(const Analysis& analysis) {
  const double r0 = analysis.r0->value;
  if (const auto& free = analysis.equilibria.disease_free; free && !free->attracts)
    return "it refers to a state at which the population does not stay, so it is no threshold";
  if (r0 >= 1) return r0 == 1 ? "just on the threshold" : "a few cases can start an epidemic";
  if (const auto& free = analysis.equilibria.disease_free; free && !free->is_equilibrium) {
    return "a small outbreak shrinks at first, but the population is not steady, so that can "
           "change";
  }
  const bool can_persist = std::ranges::any_of(analysis.equilibria.endemic, [](const auto& each) {
    return each.spectrum.stability == analysis::Stability::stable;
  });
  return can_persist ? "a small outbreak dies out, but a large one can persist"
                     : "a small outbreak dies out";
}

std::string pulsed_finding(const model::Model& model, const Analysis& analysis) {
  const std::string events = analysis::events_in_words(analysis::event_names(model, true));
  const std::string r0 =
      fmt::format("R0 is {}{}", readable(analysis.r0->value),
                  analysis.changing ? " with the rates of " + model.axis.text(analysis.day) : "");
  if (!analysis.periodic) return fmt::format("Without {}, {}.", events, r0);
  const double threshold = analysis.periodic->value;
  const analysis::HeldValues held = analysis::held_values(model, *analysis.period);
  const std::vector<std::string> left_out = analysis::event_names(model, false);
  std::string conditions;
  if (!held.names.empty()) {
    conditions = fmt::format(", and with {} held as {}", list_in_words(held.names),
                             model.axis.on(analysis.period->held_at));
  }
  if (!left_out.empty()) conditions += ", but without " + analysis::events_in_words(left_out);
  std::string meaning =
      fmt::format("once the population has settled on that cycle, {}.",
                  threshold < 1 ? "a small outbreak dies out" : "a few cases can still spread");
  if (held.change_later || !left_out.empty()) {
    meaning =
        fmt::format("if that cycle lasted, {}. ", threshold < 1 ? "a small outbreak would die out"
                                                                : "a few cases could still spread");
    meaning += held.change_later
                   ? fmt::format(
                         "But what is held changes later, so a run may do otherwise; `analyze "
                         "--at` chooses another {}.",
                         model.axis.instant())
                   : "A run has all the events, and may do otherwise.";
  }
  return fmt::format("With {}{}, the threshold over a cycle of {} is {}: {} Without events, {}.",
                     events, conditions, model.axis.span(readable(analysis.periodic->period)),
                     readable(threshold), meaning, r0);
}

std::string r0_finding(const model::Model& model, const Analysis& analysis) {
  if (analysis.is_pulsed) return pulsed_finding(model, analysis);
  const double r0 = analysis.r0->value;
  if (analysis.periodic && !analysis.changing) {
    return fmt::format(
        "Over its cycle of {}, the seasonal R0 is {}. With the rates of any one {} held, R0 would "
        "be {}.",
        model.axis.span(readable(analysis.periodic->period)), readable(analysis.periodic->value),
        model.axis.instant(), readable(r0));
  }
  if (!analysis.changing)
    return fmt::format("R0 is {}: {}.", readable(r0), meaning_of_r0(analysis));
  const auto& [periods, daily, mean] = *analysis.changing;
  linalg::Vector values = analysis::joined(periods.values, daily.values);
  std::erase_if(values, [](double x) { return std::isnan(x); });
  values.push_back(r0);
  const auto [least, most] = std::ranges::minmax(values);
  std::string finding = fmt::format(
      "R0 changes in time, between {} and {}, so no one {}'s value describes the epidemic. It is "
      "{} with the rates of {}",
      readable(least), readable(most), model.axis.instant(), readable(r0),
      model.axis.text(analysis.day));
  if (const auto& periodic = analysis.periodic) {
    return finding + fmt::format(". Over its cycle of {}, the seasonal R0 is {}.",
                                 model.axis.span(readable(periodic->period)),
                                 readable(periodic->value));
  }
  if (!daily.times.empty()) {
    if (std::isnan(mean)) return finding + ".";
    return finding + fmt::format(", and averages {} over the run.", readable(mean));
  }
  return finding + fmt::format(", and {} in the last period, from {}.",
                               readable(periods.values.back()),
                               model.axis.text(periods.times.back()));
}

void add_periods(report::Section& section, const model::Model& model, const Analysis& analysis) {
  const auto& [periods, daily, mean] = *analysis.changing;
  if (periods.times.size() > 1) {
    report::Table table{"r0_periods", "R0 with the rates of each period", {"From", "R0"}};
    if (!daily.times.empty())
      table.caption = fmt::format("R0 {} that a changing parameter names",
                                  model.axis.counts_days() ? "on each day" : "at each time");
    for (std::size_t k = 0; k < periods.times.size(); ++k) {
      table.rows.push_back({model.axis.text(periods.times[k]), {periods.values[k], 6}});
    }
    section.add(std::move(table));
  }
  section.add(report::Callout{
      report::Tone::note,
      fmt::format("What follows holds the rates at their values {}; `analyze --at` chooses "
                  "another {}.",
                  model.axis.on(analysis.day), model.axis.instant())});
}

void add_new_infections(report::Section& section, const R0Summary& r0) {
  std::vector<std::string> names;
  report::Formulas rates;
  for (const R0Summary::Infection& route : r0.new_infections) {
    add_once(names, route.name);
    if (!route.rate) continue;
    rates.lines.push_back(Formula::words("into ") + Formula::name(route.target) +
                          Formula::words(": ") + *route.rate);
  }
  if (names.empty()) return;
  if (names.size() > most_listed) {
    names[3] = counted(names.size() - 3, "other term");
    names.resize(4);
  }
  section.add(report::Paragraph{fmt::format(
      "Counted as new infections: {}{}. R0 is the spectral radius of F times the inverse of V, "
      "where F holds new infections and V all other changes of the infected, at the disease-free "
      "state.",
      list_in_words(names),
      r0.chosen_in_file ? ", as the file says"
                        : " (`new_infections` in the file can override this)")});
  if (!rates.lines.empty() && rates.lines.size() <= most_listed) section.add(std::move(rates));
}

report::Table matrix_table(const std::string& name, const R0Summary& r0,
                           const linalg::Matrix& matrix) {
  report::Table table{"matrix_" + name, name, analysis::joined({""}, r0.infected)};
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    table.rows.push_back({r0.infected[i]});
    for (const double x : matrix.row(i)) table.rows.back().emplace_back(x);
  }
  table.csv_only = matrix.rows() > most_listed;
  return table;
}

void add_formulas(report::Section& section, const analysis::ClosedForm& formulas) {
  if (formulas.r0.empty()) {
    section.add(report::Paragraph{
        "No formula of readable length was found for R0, so it is given as a number."});
  }
  const auto lines = analysis::joined(formulas.r0, formulas.exit_rates);
  if (!lines.empty()) section.add(report::Formulas{lines});
  if (!formulas.r0.empty() || formulas.uses_state) {
    section.add(report::Paragraph{fmt::format(
        "{}Controls are at their baselines.{}",
        formulas.r0.empty() ? "" : "The formula has been checked against the spectral radius. ",
        formulas.uses_state ? " A compartment's name stands for its disease-free value." : "")});
  }
  if (!formulas.r0_text) return;
  section.add(report::Details{"R0 in the file's own syntax", {report::Code{*formulas.r0_text}}});
}

void add_matrices(report::Section& section, const Analysis& analysis) {
  const R0Summary& r0 = *analysis.r0;
  const std::vector<Formula>& formulas = analysis.formulas.matrices;
  if (!formulas.empty()) {
    section.add(report::Paragraph{fmt::format("For {}:", list_in_words(r0.infected))});
    section.add(report::Formulas{formulas});
  }
  if (r0.infected.size() > most_tabled) {
    return section.add(report::Paragraph{
        fmt::format("F and V have {} rows, too many to show.", r0.infected.size())});
  }
  section.add(
      report::Details{"F and V in numbers",
                      {matrix_table("F", r0, r0.matrices.f), matrix_table("V", r0, r0.matrices.v)},
                      formulas.empty()});
}

std::string title_of(const R0Summary::Strain& strain) {
  std::vector<std::string> names = strain.compartments;
  if (names.size() > 4) names = {names[0], names[1], "…", names.back()};
  return join(names, " + ");
}

std::string strains_finding(const std::vector<R0Summary::Strain>& strains) {
  constexpr std::size_t most_named = 4;
  std::vector<std::string> values;
  std::size_t spreading = 0;
  for (const R0Summary::Strain& strain : strains) {
    values.push_back(fmt::format("{} for {}", readable(strain.r0), title_of(strain)));
    spreading += strain.r0 > 1 ? 1 : 0;
  }
  std::string finding = fmt::format(
      "R0 is the largest of the numbers of {} strains or separate cycles of infection{}.",
      strains.size(), strains.size() > most_named ? "" : ": " + list_in_words(values));
  if (spreading < 2) return finding;
  return fmt::format("{} {} are above 1, so stopping the strongest is not enough.", finding,
                     strains.size() == 2 ? "Both" : fmt::format("Of these, {}", spreading));
}

void add_strains(report::Section& section, const R0Summary& r0) {
  section.findings.push_back(strains_finding(r0.strains));
  report::Table table{
      "r0_strains", "Each strain, or separate cycle of infection", {"Compartments", "Its own R0"}};
  for (const R0Summary::Strain& strain : r0.strains) {
    table.rows.push_back({title_of(strain), {strain.r0, 6}});
  }
  table.csv_only = r0.strains.size() > most_tabled;
  section.add(std::move(table));
  section.add(report::Paragraph{
      "Shares and elasticities of R0 describe only the strongest of these. The others have no "
      "part in them, however well they spread."});
}

void add_routes(report::Section& section, const R0Summary& r0) {
  report::Table table{"r0_shares", "Each route's share of R0", {"Transmission by", "Share, %"}};
  for (const NamedValue& route : r0.shares) {
    const bool is_of_weaker_strain = !r0.strains.empty() && route.value < 1e-9;
    if (!is_of_weaker_strain) table.rows.push_back({route.name, 100 * route.value});
  }
  if (table.rows.size() > 1) section.add(std::move(table));
}

void add_groups(report::Section& section, const R0Summary& r0) {
  if (r0.groups.empty()) return;
  report::Table table{"r0_groups",
                      "Each group's part in the early epidemic",
                      {"Group", "Share of R0, %", "Share of new infections, %"}};
  // A group that takes no part is left with the rounding error of an eigenvector.
  const auto percent = [](double share) { return std::abs(share) < 1e-14 ? 0 : 100 * share; };
  for (const R0Summary::Group& group : r0.groups) {
    table.rows.push_back({group.name, percent(group.share), percent(group.infections)});
  }
  table.csv_only = r0.groups.size() > most_tabled;
  section.add(std::move(table));
  const auto top = std::ranges::max_element(r0.groups, {}, &R0Summary::Group::share);
  const auto tied = std::ranges::count_if(r0.groups, [&](const R0Summary::Group& group) {
    return group.share >= top->share * (1 - 1e-6);
  });
  const std::string share = readable(100 * top->share, 3);
  section.findings.push_back(
      tied == 1
          ? fmt::format("The group {} has the largest share of R0, {}%.", top->name, share)
          : fmt::format("{} groups tie for the largest share of R0, at {}% each.", tied, share));
}

/// It matters most where a reader would get another number from the formula for R0.
std::string carried_text(const std::vector<R0Summary::Carried>& carried) {
  std::vector<std::string> sentences;
  std::vector<std::string> indirect;
  for (const auto& [name, derived, direct] : carried) {
    if (direct == 0 && carried.size() > 3) {
      indirect.push_back(name);
    } else if (sentences.size() < most_listed) {
      const bool is_one = derived.size() == 1;
      sentences.push_back(
          fmt::format("The elasticity of {} includes that of {}, which {} defined from it; with {} "
                      "held, it is {}.",
                      name, list_in_words(derived), is_one ? "is" : "are",
                      is_one ? derived[0] : "those", rounded(direct, 6)));
    }
  }
  if (!indirect.empty()) {
    sentences.push_back(
        fmt::format("R0 depends on {} only through the parameters that are defined from {}.",
                    list_in_words(indirect), indirect.size() == 1 ? "it" : "them"));
  }
  return join(sentences, " ");
}

void add_elasticities(report::Section& section, const R0Summary& r0) {
  std::vector<NamedValue> whole;
  report::Table parts{
      "elasticities_by_group", "Elasticities by group", {"Parameter", "Elasticity"}};
  for (const NamedValue& item : r0.elasticities) {
    if (item.value == 0 || !std::isfinite(item.value)) continue;
    if (item.name.find('[') == std::string::npos) {
      whole.push_back(item);
    } else {
      parts.rows.push_back({item.name, {item.value, 6}});
    }
  }
  if (whole.empty()) return;
  std::ranges::stable_sort(
      whole, {}, [](const NamedValue& item) { return -std::round(1e12 * std::abs(item.value)); });
  report::Table table{"elasticities",
                      "Elasticities: the change in R0, in per cent, for 1% more of a parameter. "
                      "Those not listed are 0",
                      {"Parameter", "Elasticity"}};
  for (const NamedValue& item : whole) table.rows.push_back({item.name, {item.value, 6}});
  section.add(std::move(table));
  if (!r0.carried.empty()) section.add(report::Paragraph{carried_text(r0.carried)});
  section.add(elasticity_figure(whole));
  parts.csv_only = parts.rows.size() > most_tabled;
  if (!parts.rows.empty()) section.add(std::move(parts));
}

std::string no_threshold_text(const std::vector<std::string>& names,
                              std::optional<std::size_t> obstacle, const R0Summary& r0) {
  const bool are_several = names.size() > 1;
  if (!obstacle) {
    return fmt::format("No value was found that brings R0 to 1 for {}{}", list_in_words(names),
                       are_several ? ", each on its own" : "");
  }
  const R0Summary::Strain& strain = r0.strains[*obstacle];
  return fmt::format("{} cannot bring R0 to 1: {} the number of {} at {}", list_in_words(names),
                     are_several ? "they leave" : "it leaves", title_of(strain),
                     readable(strain.r0));
}

void add_thresholds(report::Section& section, const model::Model& model, const Analysis& analysis) {
  report::Table table{"thresholds",
                      "The value that brings R0 to 1, all else being equal",
                      {"Parameter", "Now", "For R0 = 1"}};
  if (analysis.is_forced && !analysis.is_pulsed)
    table.caption += ". This is the R0 of one instant, not the seasonal R0";
  std::string caveat;
  if (!model.events.empty()) {
    caveat = ". This search uses the R0 that leaves out the events";
    if (analysis.is_pulsed) caveat += ", not the threshold under the pulses";
    table.caption += caveat;
  }
  std::map<std::optional<std::size_t>, std::vector<std::string>> unable;
  for (const analysis::Threshold& each : analysis.thresholds) {
    if (each.value) table.rows.push_back({each.name, {each.present, 6}, {*each.value, 6}});
    if (!each.value) unable[each.obstacle].push_back(each.name);
  }
  if (!table.rows.empty()) section.add(std::move(table));
  for (const auto& [obstacle, names] : unable) {
    section.add(report::Paragraph{no_threshold_text(names, obstacle, *analysis.r0) + caveat + "."});
  }
}

void add_seasonal_effects(report::Section& section, const Analysis& analysis) {
  const std::string subject =
      analysis.is_pulsed ? "the threshold under the pulses" : "the seasonal R0";
  report::Table table{"seasonal_thresholds",
                      fmt::format("The elasticities of {}, and the value that brings it to 1, all "
                                  "else being equal. A dash means that none was found",
                                  subject),
                      {"Parameter", "Now", "Elasticity", "For a threshold of 1"}};
  for (const analysis::SeasonalEffect& each : analysis.seasonal_effects) {
    table.rows.push_back(
        {each.name, {each.present, 6}, {each.elasticity, 4}, {each.threshold.value_or(NAN), 5}});
  }
  if (!table.rows.empty()) return section.add(std::move(table));
  section.add(report::Paragraph{
      fmt::format("`analyze --threshold NAME` finds the value that brings {} to 1.", subject)});
}

void add_effective(report::Section& section, const model::Model& model, const Analysis& analysis) {
  const auto& [times, values] = analysis.effective;
  if (times.empty()) return;
  std::string text = fmt::format("Along the run, R(t) starts at {} and ends at {}",
                                 readable(values.front()), readable(values.back()));
  constexpr double one = 1 - 1e-6;  // A run that is held at 1 wavers in the last digits.
  const auto fall =
      std::ranges::adjacent_find(values, [](double a, double b) { return a >= one && b < one; });
  if (fall != values.end()) {
    const double day = times[fall - values.begin() + 1];
    text += fmt::format("; it first falls through 1 by {}", model.axis.text(day));
  }
  if (!analysis.changing && values.front() > 1.01 * analysis.r0->value) {
    text += ". It can exceed R0, since the run does not start from the disease-free state";
  }
  section.add(report::Paragraph{text + "."});
  section.add(reproduction_figure(model, analysis));
}

}  // namespace

void add_r0(report::Section& section, const model::Model& model, const Analysis& analysis) {
  const R0Summary& r0 = *analysis.r0;
  section.findings.push_back(r0_finding(model, analysis));
  section.add(report::Heading{"Reproduction number"});
  if (const auto& periodic = analysis.periodic) {
    section.add(report::Facts{
        {{analysis.is_pulsed ? "Threshold under the pulses" : "Seasonal R0", {periodic->value, 6}},
         {"Period", model.axis.span(rounded(periodic->period, 6))}}});
    add_seasonal_effects(section, analysis);
  }
  if (!model.events.empty()) {
    section.add(report::Callout{report::Tone::note,
                                "R0, and all that follows from it, leaves out the events. R(t) is "
                                "along the run, with them."});
  }
  if (analysis.changing) add_periods(section, model, analysis);
  section.add(report::Facts{
      {{analysis.changing ? "R0 " + model.axis.on(analysis.day) : "R0", {r0.value, 7}}}});
  add_formulas(section, analysis.formulas);
  add_new_infections(section, r0);
  for (const analysis::Convention& other : analysis.conventions)
    section.add(report::Callout{report::Tone::note, other.sentence()});
  add_matrices(section, analysis);
  if (!r0.strains.empty()) add_strains(section, r0);
  add_routes(section, r0);
  add_groups(section, r0);
  add_elasticities(section, r0);
  add_thresholds(section, model, analysis);
  add_effective(section, model, analysis);
}

}  // namespace episteer::sections
