#include "sections/analysis/analysis_section.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "sections/analysis/parts.hpp"

namespace episteer::sections {
namespace {

using analysis::Claim;
using expr::Formula;

/// "Positivity: fails at this point (S = 0, I = 3). The reason."
std::string in_words(std::string_view subject, const Claim& claim,
                     const std::vector<std::string>& names,
                     const linalg::Vector& disease_free = {}) {
  std::vector<std::string> values;
  for (std::size_t i = 0; i < claim.witness.size() && i < 12; ++i) {
    values.push_back(fmt::format("{} = {}", names[i], rounded(claim.witness[i], 4)));
  }
  if (values.size() < claim.witness.size()) values.emplace_back("...");
  if (!values.empty() && claim.witness == disease_free) values = {"the disease-free state"};
  return fmt::format("{}: {}{}. {}", subject, in_words(claim.verdict),
                     values.empty() ? "" : fmt::format(" ({})", join(values, ", ")), claim.reason);
}

void add_region(report::Section& section, const analysis::Region& region, bool has_disease) {
  constexpr std::size_t most_shown = 4;
  section.add(report::Heading{"Positivity and boundedness"});
  section.add(report::Bullets{{in_words("Positivity", region.positivity, region.names),
                               in_words("Boundedness", region.boundedness, region.names)}});
  // The sum of quantities that may be negative says nothing.
  if (!has_disease && region.positivity.verdict != analysis::Verdict::proved) return;
  const std::size_t count = region.populations.size();
  if (count > most_shown) {
    section.add(report::Paragraph{fmt::format("The first of {} populations:", count)});
  } else if (std::ranges::any_of(region.populations,
                                 [](const auto& each) { return !each.formulas.empty(); })) {
    section.add(report::Paragraph{count == 1 ? "The population obeys:" : "The populations obey:"});
  }
  for (std::size_t k = 0; k < (count > most_shown ? 1 : count); ++k) {
    const std::vector<Formula>& lines = region.populations[k].formulas;
    if (!lines.empty()) section.add(report::Formulas{lines});
  }
}

Formula lyapunov_function(const analysis::Analysis& analysis) {
  Formula sum;
  for (std::size_t k = 0; k < analysis.global->weights.size(); ++k) {
    const double weight = analysis.global->weights[k];
    if (weight == 0) continue;
    if (!sum.text.empty()) sum += Formula::sign("+");
    if (weight != 1) sum += Formula::number(weight, 5) + Formula::sign("*");
    sum += Formula::name(analysis.r0->infected[k]);
  }
  return equation(Formula::name("Q"), sum.text.empty() ? Formula::number(0) : sum);
}

void add_global_stability(report::Section& section, const analysis::Analysis& analysis) {
  const analysis::GlobalStability& global = *analysis.global;
  const auto line = [&](std::string_view subject, const Claim& claim) {
    return in_words(subject, claim, analysis.system.names, analysis.equilibria.disease_free->state);
  };
  section.add(report::Heading{"Global stability of the disease-free state"});
  section.add(report::Bullets{{line("Global stability", global.overall),
                               line("Castillo-Chavez H1", global.without_infection),
                               line("Castillo-Chavez H2", global.below_linear),
                               line("Lyapunov function Q", global.lyapunov)}});
  if (global.weights.size() <= 12) section.add(report::Formulas{{lyapunov_function(analysis)}});
  if (global.overall.verdict != analysis::Verdict::proved) return;
  section.findings.emplace_back(
      "At these parameter values the disease dies out from any state of the invariant region.");
}

}  // namespace

report::Section analysis_section(const model::Model& model, const analysis::Analysis& analysis) {
  report::Section section{.title = "Analysis", .warnings = analysis.warnings};
  if (analysis.r0) add_r0(section, model, analysis);
  add_region(section, analysis.region, !analysis.system.infected.empty());
  add_equilibria(section, model, analysis);
  if (analysis.bifurcation) add_bifurcation(section, model, analysis);
  if (analysis.global) add_global_stability(section, analysis);
  if (!model.events.empty() && !analysis.is_pulsed) {
    for (std::string& finding : section.findings) finding += " This leaves out the events.";
  }
  for (const std::string& note : analysis.notes) {
    section.add(report::Callout{report::Tone::note, note});
  }
  return section;
}

}  // namespace episteer::sections
