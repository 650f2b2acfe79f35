#include "base/text.hpp"
#include "base/version.hpp"
#include "sections/model/sections.hpp"

namespace episteer::sections {
namespace {

std::string as_code(const std::string& text) { return "`" + text + "`"; }

report::Bullets methods(const model::Model& model) {
  report::Bullets list;
  const auto add_if = [&](bool applies, const char* sentence) {
    if (applies) list.items.emplace_back(sentence);
  };
  add_if(true,
         "Every derivative and formula is derived from the model file. The results describe "
         "that model, and are no better than its assumptions.");
  add_if(model.features().is_ode(),
         "The equations are solved by an adaptive Runge-Kutta method that stops at every jump, or "
         "by CVODES where they are stiff, to six digits of each compartment's peak.");
  add_if(!model.events.empty(),
         "The solver stops at each event, and locates the time at which a condition turns true. A "
         "value at an event's time is the one after it.");
  add_if(model.features().is_fractional(),
         "The Caputo equations are solved by an implicit method with error control, to six digits "
         "of each compartment's peak. Totals over time are ordinary integrals.");
  add_if(!model.infected().empty(),
         "R0 is the spectral radius of the next-generation matrix at the disease-free state (van "
         "den Driessche and Watmough 2002). Its elasticities are exact derivatives.");
  add_if(model.burden && !model.controls.empty(),
         "Optimal controls are found with exact adjoints, from several starts. Each J comes from "
         "running the reported controls through the adaptive solver. The evidence is numerical, "
         "and does not prove that no better control exists.");
  return list;
}

}  // namespace

report::Section methods_section(const model::Model& model,
                                const std::optional<model::Entry>& scenario,
                                std::span<const model::Entry> set, std::uint64_t seed) {
  report::Section section{.title = "Methods and model file"};
  section.add(methods(model));
  report::Facts facts{{{"Version", "episteer " + std::string(version())},
                       {"Model", as_code(model.file->name)},
                       {"Seed", std::to_string(seed)}}};
  if (scenario) facts.items.push_back({"Scenario", scenario->text});
  std::vector<std::string> assignments;
  for (const model::Entry& entry : set) assignments.emplace_back(entry.key_place.line_text());
  if (!assignments.empty()) facts.items.push_back({"Set", as_code(join(assignments, "; "))});
  section.add(std::move(facts));
  section.add(report::Details{"The model file", {report::Code{model.file->text}}});
  return section;
}

}  // namespace episteer::sections
