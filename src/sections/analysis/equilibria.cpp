#include <algorithm>

#include <fmt/format.h>

#include "analysis/outcomes.hpp"
#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/analysis/parts.hpp"
#include "simulation/totals.hpp"

namespace episteer::sections {
namespace {

using analysis::Analysis;
using analysis::Bifurcation;
using analysis::Equilibrium;
using analysis::Stability;
using report::readable;

struct Column {
  std::string name;
  const Equilibrium* equilibrium;
  std::string stability;
};

std::string in_words(Stability stability) {
  if (stability == Stability::neutral) return "not decided";
  return stability == Stability::stable ? "stable" : "unstable";
}

std::string in_words(std::complex<double> z) {
  if (z.imag() == 0) return rounded(z.real(), 5);
  return fmt::format("{} {} {}i", rounded(z.real(), 5), z.imag() < 0 ? '-' : '+',
                     rounded(std::abs(z.imag()), 5));
}

std::vector<Column> columns_of(const Analysis& analysis) {
  std::vector<Column> columns;
  if (const auto& free = analysis.equilibria.disease_free) {
    const bool is_critical = !analysis.periodic && analysis.r0->value == 1;
    const bool is_open = !free->is_decided || is_critical;
    columns.push_back({"Disease-free", &*free,
                       is_open        ? "not decided"
                       : free->stable ? "stable"
                                      : "unstable"});
  }
  const auto add = [&](const std::string& name, const std::vector<Equilibrium>& list) {
    for (std::size_t k = 0; k < list.size(); ++k) {
      columns.push_back({list.size() == 1 ? name : fmt::format("{} {}", name, k + 1), &list[k],
                         in_words(list[k].spectrum.stability)});
    }
  };
  add("Endemic", analysis.equilibria.endemic);
  add(analysis.system.infected.empty() ? "Equilibrium" : "Other", analysis.equilibria.others);
  return columns;
}

/// A row for each label, and a column for each equilibrium.
template <class CellOf>
report::Table table_of(std::string file, std::string caption, const std::vector<Column>& columns,
                       const std::vector<std::string>& labels, const CellOf& cell_of) {
  report::Table table{std::move(file), std::move(caption), {""}};
  for (const Column& column : columns) table.header.push_back(column.name);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    table.rows.push_back({labels[i]});
    for (const Column& column : columns) table.rows.back().push_back(cell_of(column, i));
  }
  table.csv_only = labels.size() > 70;
  return table;
}

std::vector<std::string> numbered(std::string_view prefix, std::size_t count) {
  std::vector<std::string> labels;
  for (std::size_t k = 1; k <= count; ++k) labels.push_back(fmt::format("{}{}", prefix, k));
  return labels;
}

report::Table state_table(const Analysis& analysis, const std::vector<Column>& columns) {
  std::vector<std::string> labels = analysis::joined(analysis.system.names, {"Stability"});
  if (analysis.r0 && !analysis.equilibria.others.empty()) labels.emplace_back("R0");
  return table_of("equilibria", "Equilibria", columns, labels,
                  [&](const Column& column, std::size_t i) -> report::Cell {
                    const linalg::Vector& state = column.equilibrium->state;
                    if (i < state.size()) return {state[i], 6};
                    if (i == state.size()) return column.stability;
                    if (const auto& r0 = column.equilibrium->r0) return {*r0, 6};
                    return is_endemic(analysis.system, state) ? "" : "not defined";
                  });
}

void add_eigenvalues(report::Section& section, const std::vector<Column>& columns) {
  std::size_t count = 0;
  for (const Column& column : columns) {
    count = std::max(count, column.equilibrium->spectrum.eigenvalues.size());
  }
  if (count == 0) return;
  const bool is_cut = count > 12;
  section.add(table_of("eigenvalues", is_cut ? "The leading eigenvalues" : "Eigenvalues", columns,
                       numbered("", is_cut ? 6 : count), [](const Column& column, std::size_t i) {
                         const auto& values = column.equilibrium->spectrum.eigenvalues;
                         return report::Cell(i < values.size() ? in_words(values[i]) : "");
                       }));
}

void add_routh_hurwitz(report::Section& section, std::vector<Column> columns) {
  std::erase_if(columns, [](const Column& column) { return !column.equilibrium->criterion; });
  if (columns.empty()) return;
  const std::size_t n = columns[0].equilibrium->criterion->coefficients.size();
  const auto labels =
      analysis::joined(analysis::joined(numbered("a", n), numbered("H", n)), {"All H > 0"});
  const auto cell = [n](const Column& column, std::size_t i) -> report::Cell {
    const analysis::RouthHurwitz& criterion = *column.equilibrium->criterion;
    if (i == 2 * n) return std::string(in_words(criterion.verdict));
    if (i < n) return criterion.coefficients[i];
    return i - n < criterion.determinants.size() ? criterion.determinants[i - n] : NAN;
  };
  section.add(report::Details{
      "Characteristic polynomials and Routh-Hurwitz conditions",
      {report::Paragraph{fmt::format(
           "The characteristic polynomial has degree {}, leading coefficient 1 and then those "
           "below. An equilibrium is stable if every Hurwitz determinant H is positive. A sign "
           "counts only if it is clear of the rounding errors.",
           n)},
       table_of("routh_hurwitz", "Routh-Hurwitz conditions", columns, labels, cell)},
      true});
}

void add_polynomial(report::Section& section, const std::vector<expr::Formula>& lines) {
  if (lines.empty()) return;
  constexpr std::array conditions{"c1 > 0 and c2 > 0", "c1 > 0, c3 > 0 and c1 c2 > c3",
                                  "c1 > 0, c3 > 0, c4 > 0 and c1 c2 c3 > c3^2 + c1^2 c4"};
  // The coefficients have another letter where the model has its own c1.
  const char letter = lines[1].text.front();
  std::string condition = conditions.at(lines.size() - 3);
  std::ranges::replace(condition, 'c', letter);
  section.add(report::Paragraph{fmt::format(
      "At the disease-free state, the largest block of F - V has this characteristic equation. "
      "Its roots have negative real parts just when {}.",
      condition)});
  for (const char digit : {'1', '2', '3', '4'}) section.symbols.insert(std::string{letter, digit});
  section.add(report::Formulas{lines});
}

std::string describe_disease_free(const Analysis& analysis) {
  const analysis::DiseaseFree& free = *analysis.equilibria.disease_free;
  std::string text = "The disease-free state is ";
  switch (analysis.r0->origin) {
    case analysis::Origin::equilibrium:
      text += std::ranges::any_of(
                  analysis.equilibria.others,
                  [](const Equilibrium& other) { return linalg::max_abs(other.state) > 0; })
                  ? "the equilibrium that the initial state leads to without infection."
                  : "the model's equilibrium without infection.";
      break;
    case analysis::Origin::on_totals:
      text += "the equilibrium without infection that has the initial size of the population.";
      break;
    case analysis::Origin::initial_state:
      text +=
          "the initial state with the infected returned to the susceptible, since the "
          "equations do not single one out";
      text += analysis.growth ? "." : ", as in a closed population.";
      break;
    case analysis::Origin::file:
      text += "the one that [disease_free] gives.";
  }
  if (!free.is_equilibrium)
    text += " It is not an equilibrium, and its eigenvalues are those of F - V.";
  if (!free.is_isolated) text += " For it, stable means that a small outbreak dies out.";
  return text;
}

std::string describe_scope(const Analysis& analysis) {
  std::string text = analysis.equilibria.method;
  const std::vector<std::string>& totals = analysis.equilibria.totals;
  if (!totals.empty()) {
    text += fmt::format(" Equilibria and eigenvalues are those on {}.",
                        totals.size() > 3 ? counted(totals.size(), "conserved total")
                                          : "the conserved " + list_in_words(totals));
  }
  if (!analysis.counters.empty()) {
    text +=
        fmt::format(" No rate reads {}, which {} therefore left out.",
                    list_in_words(analysis.counters), analysis.counters.size() == 1 ? "is" : "are");
  }
  if (analysis.features.is_fractional()) {
    text += fmt::format(
        " At order {}, an eigenvalue is stable if its argument exceeds {} degrees in size.",
        rounded(analysis.order), rounded(90 * analysis.order));
  }
  return text;
}

/// "E + I = 120 and B = 4,000".
std::string infected_in_words(const model::Model& model, const Analysis& analysis,
                              const linalg::Vector& state) {
  linalg::Matrix whole(1, model.compartments.size());
  for (std::size_t k = 0; k < state.size(); ++k)
    whole(0, analysis.system.compartments[k]) = state[k];
  std::vector<std::string> sums;
  for (const auto& total : simulation::population_totals(model)) {
    sums.push_back(fmt::format("{} = {}", total.title, readable(total.of(whole)[0])));
  }
  return list_in_words(sums);
}

std::string equilibria_finding(const model::Model& model, const Analysis& analysis) {
  const bool is_plain = analysis.system.infected.empty();
  const auto& list = is_plain ? analysis.equilibria.others : analysis.equilibria.endemic;
  const char* kind = is_plain ? "isolated" : "endemic";
  const std::string when =
      analysis.changing ? " for the rates of " + model.axis.text(analysis.day) : "";
  if (list.empty()) return fmt::format("No {} equilibrium was found{}.", kind, when);
  std::vector<std::string> parts;
  for (const Equilibrium& each : list) {
    const Stability stability = each.spectrum.stability;
    parts.push_back(stability == Stability::neutral ? "of undecided stability"
                                                    : in_words(stability));
    if (is_plain) continue;
    parts.back() += " with " + infected_in_words(model, analysis, each.state);
  }
  if (list.size() == 1)
    return fmt::format("One {} equilibrium was found{}, {}.", kind, when, parts[0]);
  if (is_plain || list.size() > 4) {
    const auto stable = std::ranges::count(
        list, Stability::stable, [](const Equilibrium& each) { return each.spectrum.stability; });
    return fmt::format("{} {} equilibria were found{}, {} of them stable.", list.size(), kind, when,
                       stable);
  }
  return fmt::format("{} {} equilibria were found{}: one {}.", list.size(), kind, when,
                     join(parts, "; one "));
}

/// The other equilibria without infection at which R0 is above 0, if there are any.
std::optional<std::string> other_hosts_finding(const Analysis& analysis) {
  std::vector<std::string> values;
  for (const Equilibrium& other : analysis.equilibria.others) {
    if (other.r0.value_or(0) > 0) values.push_back(readable(*other.r0));
  }
  if (values.empty() || values.size() > 6) return {};
  return fmt::format("Without infection the model can also rest at {}, where R0 is {}.",
                     values.size() == 1 ? "another state" : counted(values.size(), "other state"),
                     list_in_words(values));
}

std::string shares_finding(const model::Model& model, const Analysis& analysis) {
  const analysis::Growth& growth = *analysis.growth;
  const auto settled =
      std::ranges::find(growth.endemic, Stability::stable, &analysis::SteadyShares::stability);
  if (settled == growth.endemic.end()) {
    const bool is_lost = growth.disease_free->stability == Stability::stable;
    return fmt::format("Without infection the population grows without bound, {}.{}",
                       analysis::pace_in_words(model.axis, growth.disease_free->rate),
                       is_lost ? " The share of a small outbreak in it falls to 0." : "");
  }
  analysis::Indices infected = analysis.system.infected;
  std::erase_if(infected,
                [&](std::size_t i) { return !std::ranges::binary_search(growth.population, i); });
  std::string finding = fmt::format("With the disease the population {}, {}, and its shares settle",
                                    settled->rate > 0 ? "grows without bound" : "dies out",
                                    analysis::pace_in_words(model.axis, settled->rate));
  if (infected.empty()) return finding + ".";
  return fmt::format("{}, with {}% in {}.", finding,
                     readable(100 * analysis::sum_of(settled->state, infected)),
                     simulation::written_sum(analysis::pick(analysis.system.names, infected)));
}

void add_steady_shares(report::Section& section, const model::Model& model,
                       const Analysis& analysis) {
  const analysis::Growth& growth = *analysis.growth;
  const std::vector<std::string>& names = analysis.system.names;
  section.findings.push_back(shares_finding(model, analysis));
  section.add(report::Heading{"Steady shares"});
  const auto named = [&](const analysis::Indices& some) {
    return simulation::written_sum(analysis::pick(names, some));
  };
  std::string text = fmt::format(
      "On these solutions {} changes exponentially, and {} a fixed amount per head of it.",
      named(growth.population),
      growth.per_head.size() == names.size() ? "each compartment is"
                                             : "each term of " + named(growth.per_head) + " is");
  if (growth.per_head.size() < names.size())
    text += " The other compartments rest at the values given.";
  if (growth.threshold) {
    text += fmt::format(
        " R0 tells whether the number infected rises at first. Their share rises only if they "
        "outpace the population, and the number that must exceed 1 for that is {}.",
        rounded(*growth.threshold, 7));
  }
  section.add(report::Paragraph{text});
  report::Table table{"steady_shares", "Steady shares", {""}};
  for (const std::string& label : analysis::joined(names, {"Rate of growth", "Stability"}))
    table.rows.push_back({label});
  const auto add_column = [&](const std::string& title, const analysis::SteadyShares& shares) {
    table.header.push_back(title);
    for (std::size_t i = 0; i < names.size(); ++i) table.rows[i].emplace_back(shares.state[i], 6);
    table.rows[names.size()].emplace_back(shares.rate, 6);
    table.rows.back().emplace_back(in_words(shares.stability));
  };
  if (growth.disease_free) add_column("Disease-free", *growth.disease_free);
  for (std::size_t k = 0; k < growth.endemic.size(); ++k)
    add_column(growth.endemic.size() == 1 ? "Endemic" : fmt::format("Endemic {}", k + 1),
               growth.endemic[k]);
  section.add(std::move(table));
}

report::Table special_table(const TimeAxis& axis, const Analysis& analysis) {
  const Bifurcation& bifurcation = *analysis.bifurcation;
  report::Table table{"bifurcations", "Special points", {"Kind", bifurcation.parameter, "R0"}};
  if (bifurcation.threshold) {
    table.rows.push_back({"transcritical", {bifurcation.threshold->value, 7}, 1});
  }
  for (const Bifurcation::SpecialPoint& point : bifurcation.special) {
    std::string kind = event_name(point.kind);
    if (point.kind == analysis::Branch::Event::hopf && analysis.features.is_ode()) {
      kind += ", period " + axis.span(readable(point.period));
    }
    table.rows.push_back({kind, {point.value, 7}, {point.r0, 7}});
  }
  if (analysis.r0) return table;
  table.header.pop_back();
  for (auto& row : table.rows) row.pop_back();
  return table;
}

void add_forced_states(report::Section& section, const TimeAxis& axis, const Analysis& analysis) {
  std::string cause = analysis.is_pulsed ? "Events repeat" : "The rates keep changing";
  if (analysis.period && !analysis.is_pulsed)
    cause = "The rates repeat with a period of " + axis.span(readable(analysis.period->length));
  section.findings.push_back(fmt::format("{}, so no {}equilibrium is given.", cause,
                                         analysis.system.infected.empty() ? "" : "endemic "));
  section.add(report::Paragraph{analysis.equilibria.method});
  const auto& free = analysis.equilibria.disease_free;
  if (free && free->is_equilibrium) {
    section.add(report::Paragraph{describe_disease_free(analysis)});
    const std::vector<expr::Formula>& state = analysis.formulas.disease_free;
    if (!state.empty()) section.add(report::Formulas{state});
    section.add(state_table(analysis, columns_of(analysis)));
  }
  if (!analysis.periodic || analysis.periodic->cycle_mean.empty()) return;
  report::Table table{"disease_free_cycle",
                      "The cycle on which the population settles without infection",
                      {"", "At its start", "Mean"}};
  for (std::size_t i = 0; i < analysis.periodic->cycle_mean.size(); ++i) {
    const auto& [name, mean] = analysis.periodic->cycle_mean[i];
    table.rows.push_back({name, {analysis.periodic->cycle_start[i].value, 6}, {mean, 6}});
  }
  section.add(std::move(table));
}

}  // namespace

void add_equilibria(report::Section& section, const model::Model& model, const Analysis& analysis) {
  section.add(report::Heading{"Equilibria"});
  if (analysis.is_forced) return add_forced_states(section, model.axis, analysis);
  const bool has_only_shares =
      analysis.growth && !analysis.growth->endemic.empty() && analysis.equilibria.endemic.empty();
  if (analysis.equilibria.searched && !has_only_shares)
    section.findings.push_back(equilibria_finding(model, analysis));
  if (const auto finding = other_hosts_finding(analysis)) section.findings.push_back(*finding);
  if (analysis.r0) section.add(report::Paragraph{describe_disease_free(analysis)});
  const std::vector<expr::Formula>& state = analysis.formulas.disease_free;
  if (!state.empty()) section.add(report::Formulas{state});
  const std::vector<Column> columns = columns_of(analysis);
  if (!columns.empty()) section.add(state_table(analysis, columns));
  section.add(report::Paragraph{describe_scope(analysis)});
  add_eigenvalues(section, columns);
  for (const Column& column : columns) {
    if (!column.equilibrium->critical_order) continue;
    section.add(report::Paragraph{fmt::format("{}: stability changes at order {}.", column.name,
                                              rounded(*column.equilibrium->critical_order))});
  }
  add_routh_hurwitz(section, columns);
  add_polynomial(section, analysis.formulas.polynomial);
  if (analysis.growth) add_steady_shares(section, model, analysis);
}

void add_bifurcation(report::Section& section, const model::Model& model,
                     const Analysis& analysis) {
  const Bifurcation& bifurcation = *analysis.bifurcation;
  section.add(report::Heading{"Bifurcation in " + bifurcation.parameter});
  if (const auto& threshold = bifurcation.threshold) {
    section.add(report::Paragraph{fmt::format(
        "R0 is 1 at {} = {}. There the centre-manifold coefficients are a = {} and b = {}, so the "
        "bifurcation is {}.",
        bifurcation.parameter, rounded(threshold->value, 7), rounded(threshold->a, 4),
        rounded(threshold->b, 4),
        threshold->backward ? "backward: endemic states exist where R0 is below 1"
                            : "forward: the endemic branch sets out where R0 exceeds 1")});
  } else if (analysis.r0) {
    section.add(report::Paragraph{fmt::format(
        "No endemic branch sets out from R0 = 1: either {} cannot bring R0 to 1, or the "
        "disease-free state is not an isolated equilibrium.",
        bifurcation.parameter)});
  }
  if (!bifurcation.special.empty()) section.add(special_table(model.axis, analysis));
  if (!bifurcation.diagram) return;
  const auto [low, high] = bifurcation.diagram->window;
  section.add(report::Paragraph{
      fmt::format("The diagram runs from {} to {}{}.", rounded(low, 4), rounded(high, 4),
                  bifurcation.special.empty() ? ", and has no fold or Hopf point" : "")});
  if (analysis.growth) {
    section.add(report::Paragraph{
        "It shows equilibria, and not steady shares. To follow those, write the model in shares."});
  }
  section.add(bifurcation_figure(model, analysis));
}

}  // namespace episteer::sections
