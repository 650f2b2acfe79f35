#include "simulation/totals.hpp"

#include <algorithm>

#include "analysis/structure/populations.hpp"
#include "base/lists.hpp"
#include "base/text.hpp"
#include "model/overrides.hpp"

namespace episteer::simulation {
namespace {

using model::Compartment;

/// Whether every compartment's description is short enough for the title of a small panel.
bool are_briefly_described(const model::Model& model) {
  constexpr int longest = 32;
  constexpr int most_described = 15;
  return std::ranges::count(model.compartments, 0U, &Compartment::group) <= most_described &&
         std::ranges::all_of(model.compartments, [](const Compartment& each) {
           return character_count(each.initial.about) <= longest;
         });
}

std::vector<Total> totals_of(const model::Model& model,
                             const std::vector<analysis::Indices>& sets) {
  const auto name = [&](std::size_t i) { return model.compartments[i].name; };
  return mapped(sets, [&](const analysis::Indices& members) {
    return Total{written_sum(mapped(members, name)), members};
  });
}

}  // namespace

linalg::Vector Total::of(const linalg::Matrix& states) const {
  linalg::Vector sum(states.rows());
  for (const std::size_t i : compartments) linalg::add_scaled(sum, 1, states.column(i));
  return sum;
}

std::vector<Total> compartment_totals(const model::Model& model) {
  const bool described = are_briefly_described(model);
  std::vector<Total> totals;
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    const Compartment& each = model.compartments[i];
    const std::string& about = each.initial.about;
    if (each.group == 0) {
      totals.push_back(
          {described && !about.empty() ? each.base_name + ": " + about : each.base_name});
    }
    totals.back().compartments.push_back(i);
  }
  return totals;
}

std::vector<Total> group_totals(const model::Model& model) {
  if (model.groups.empty()) return {};
  const analysis::Indices shown = model.infected().empty()
                                      ? analysis::first_indices(model.compartments.size())
                                      : analysis::infected_by_species(model).front();
  auto totals = mapped(model.groups, [](const std::string& group) { return Total{group}; });
  for (const std::size_t i : shown) totals[model.compartments[i].group].compartments.push_back(i);
  return totals;
}

std::vector<Total> species_totals(const model::Model& model) {
  return totals_of(model, analysis::infected_by_species(model));
}

std::vector<Total> population_totals(const model::Model& model) {
  constexpr std::size_t most_populations = 3;
  const std::vector<analysis::Indices> populations = analysis::infected_populations(model);
  return populations.size() > most_populations ? species_totals(model)
                                               : totals_of(model, populations);
}

std::string written_sum(std::span<const std::string> compartments) {
  constexpr std::size_t most_terms = 7;
  std::vector<std::string> terms;
  for (const std::string& name : compartments) add_once(terms, model::base_name(name));
  if (terms.size() > most_terms) terms = {terms[0], terms[1], "…", terms.back()};
  return join(terms, " + ");
}

}  // namespace episteer::simulation
