#include "simulation/totals.hpp"

#include <algorithm>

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

Total total_of(const model::Model& model, std::vector<std::size_t> members) {
  const auto names = mapped(members, [&](std::size_t i) { return model.compartments[i].name; });
  return {written_sum(names), std::move(members)};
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
  const bool all = model.infected().empty();
  auto totals = mapped(model.groups, [](const std::string& group) { return Total{group}; });
  for (std::size_t i = 0; i < model.compartments.size(); ++i) {
    const Compartment& each = model.compartments[i];
    if (all || each.infected) totals[each.group].compartments.push_back(i);
  }
  return totals;
}

Total all_infected(const model::Model& model) { return total_of(model, model.infected()); }

std::vector<Total> infected_by_population(const model::Model& model,
                                          std::span<const std::vector<std::size_t>> populations) {
  constexpr std::size_t most_populations = 3;
  if (populations.size() > most_populations) return {all_infected(model)};
  return mapped(populations, [&](const auto& members) { return total_of(model, members); });
}

std::string written_sum(std::span<const std::string> compartments) {
  constexpr std::size_t most_terms = 7;
  std::vector<std::string> terms;
  for (const std::string& name : compartments) add_once(terms, model::base_name(name));
  if (terms.size() > most_terms) terms = {terms[0], terms[1], "…", terms.back()};
  return join(terms, " + ");
}

}  // namespace episteer::simulation
