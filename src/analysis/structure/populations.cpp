#include "analysis/structure/populations.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/structure/transfers.hpp"
#include "base/text.hpp"
#include "model/infections/infections.hpp"

namespace episteer::analysis {
namespace {

using Names = std::vector<std::string>;
using Route = model::NewInfections::Route;

/// Equations must be multiplied out to see who moves where.
constexpr std::size_t most_equations = 250;

Names base_names(const Model& model, const Indices& compartments) {
  Names names;
  for (const std::size_t i : compartments) add_once(names, model.compartments[i].base_name);
  return names;
}

std::vector<Route> routes_into(const Indices& population, std::vector<Route> routes) {
  std::erase_if(routes, [&](const Route& route) {
    return std::ranges::count(population, route.target) == 0;
  });
  return routes;
}

/// The sum of the routes as a file would write it: with groups, as the total of one expression.
std::string written_rate(const Model& model, const std::vector<Route>& routes) {
  Names terms;
  for (const Route& route : routes) {
    if (model.compartments[route.target].group == 0) add_once(terms, route.name);
  }
  std::string sum = join(terms, " + ");
  if (model.groups.empty()) return sum;
  const std::string subscript = fmt::format("[{}]", model.groups.front());
  for (std::size_t at = 0; (at = sum.find(subscript, at)) != std::string::npos;) {
    sum.erase(at, subscript.size());
  }
  return fmt::format("total({})", sum);
}

/// Whether the text reads back as the sum of the routes. `graph` holds their rates.
bool is_rate_of(const std::string& text, const std::vector<Route>& routes, const Model& model,
                Graph& graph) {
  const Nodes rates = expr::nodes_of(routes, &Route::rate);
  try {
    const Nodes both{graph.sum(rates), model.scalar(graph, model::Entry::of("averted", text))};
    const System system = whole_system(model, 0);
    const Vector values = values_at(graph, system, both, generic_state(system, 0));
    return std::abs(values[0] - values[1]) <= 1e-9 * std::abs(values[0]);
  } catch (const InputError&) {
    return false;  // It uses a number that the file cannot name, such as an element of a matrix.
  }
}

}  // namespace

std::vector<Indices> infected_populations(const Model& model) {
  if (model.flows.empty() && model.compartments.size() > most_equations) return {model.infected()};
  Graph graph = model.graph;
  std::vector<Indices> populations;
  for (Indices members : find_transfers(model, graph, whole_system(model, 0)).populations) {
    std::erase_if(members, [&](std::size_t i) { return !model.compartments[i].infected; });
    if (members.empty()) continue;
    const auto same =
        std::ranges::find(populations, base_names(model, members),
                          [&](const Indices& each) { return base_names(model, each); });
    if (same == populations.end()) {
      populations.push_back(std::move(members));
    } else {
      *same = joined(std::move(*same), members);
    }
  }
  return populations;
}

std::optional<std::string> warning_of_mixed_infections(const Model& model) {
  Graph graph = model.graph;
  const std::vector<Route> routes = model::new_infections(model, graph).routes;
  std::vector<Indices> populations = infected_populations(model);
  std::erase_if(populations,
                [&](const Indices& each) { return routes_into(each, routes).empty(); });
  if (populations.size() < 2) return {};

  Names titles;
  for (const Indices& each : populations) titles.push_back(join(base_names(model, each), " + "));
  const std::vector<Route> first = routes_into(populations.front(), routes);
  const std::string rate = written_rate(model, first);
  return fmt::format(
      "Infections are added up over {} populations, {}, which may not all be people. To compare "
      "strategies by those of {} alone, {}.",
      populations.size(), list_in_words(titles), titles.front(),
      is_rate_of(rate, first, model, graph)
          ? fmt::format("put `averted = \"{}\"` under [compare]", rate)
          : "set `averted` under [compare] to their rate");
}

}  // namespace episteer::analysis
