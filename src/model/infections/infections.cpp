#include "model/infections/infections.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "model/infections/inflow_classification.hpp"
#include "model/read/tables.hpp"

namespace episteer::model {
namespace {

using Routes = std::vector<NewInfections::Route>;

bool enters_infected(const Model& model, const Flow& flow) {
  return flow.to && model.compartments[*flow.to].infected;
}

Routes routes_of_flows(const Model& model) {
  Routes routes;
  for (const Flow& flow : model.flows) {
    if (enters_infected(model, flow) && flow.from && !model.compartments[*flow.from].infected) {
      routes.push_back({flow.name, *flow.to, flow.rate});
    }
  }
  return routes;
}

/// The line that would choose these routes.
std::string choice_text(const Model& model, const Routes& routes) {
  if (routes.empty() || !model.groups.empty()) return "new_infections = { I = \"beta*S*I/N\" }";
  std::map<std::size_t, std::vector<std::string>> terms;
  for (const NewInfections::Route& route : routes) terms[route.target].push_back(route.name);
  std::vector<std::string> items;
  for (const auto& [target, written] : terms) {
    items.push_back(
        fmt::format("\"{}\" = \"{}\"", model.compartments[target].name, join(written, " + ")));
  }
  return fmt::format("new_infections = {{ {} }}", join(items, ", "));
}

[[noreturn]] void ask_for_choice(const Model& model, const Graph& graph, const Inflow& doubtful,
                                 const Routes& clear) {
  const std::string& name = model.compartments[doubtful.target].base_name;
  reject(model.section("equations")->require(name).place,
         fmt::format("it is unclear whether {} in the equation of {} is new infections: it "
                     "involves only infected compartments, yet none of them loses it",
                     expr::to_text(graph, doubtful.term), name),
         "name the new infections above the first [table]; this leaves it out: " +
             choice_text(model, clear));
}

NewInfections of_equations(const Model& model, Graph& copy) {
  const std::vector<Inflow> inflows = classify_inflows(model, copy);
  NewInfections found;
  for (const Inflow& inflow : inflows) {
    if (inflow.kind != Inflow::Kind::infection) continue;
    found.routes.push_back({expr::to_text(copy, inflow.term), inflow.target, inflow.term});
  }
  const auto doubtful = std::ranges::find(inflows, Inflow::Kind::unclear, &Inflow::kind);
  if (doubtful != inflows.end()) ask_for_choice(model, copy, *doubtful, found.routes);
  return found;
}

Routes listed_flows(const Model& model, const Entry& list) {
  const Entry* flows = model.section("flows");
  if (flows == nullptr) {
    reject(list.place, "a model with [equations] has no flows to list",
           "write new_infections = { E = \"beta*S*I/N\" }");
  }
  Routes routes;
  std::vector<std::string> seen;
  for (const Entry& name : list.as_list()) {
    if (flows->find(name.as_text()) == nullptr) {
      reject(name.place, fmt::format("'{}' is not a flow", name.text),
             suggest(name.text, flows->keys()));
    }
    if (std::ranges::count(seen, name.text) > 0) reject(name.place, "this flow is listed twice");
    seen.push_back(name.text);
    for (const Flow& flow : model.flows) {
      if (flow.name != name.text) continue;
      if (!enters_infected(model, flow)) {
        reject(name.place,
               fmt::format("'{}' does not lead into an infected compartment", name.text));
      }
      routes.push_back({flow.name, *flow.to, flow.rate});
    }
  }
  return routes;
}

Routes listed_terms(const Model& model, Graph& copy, const Entry& table) {
  Routes routes;
  for (const Entry& entry : table.items) {
    const std::size_t first = find_compartment(model, entry.key, entry.key_place);
    if (!model.compartments[first].infected) {
      reject(entry.key_place, fmt::format("'{}' is not listed in 'infected'", entry.key));
    }
    const std::vector<Output> rates = model.outputs(copy, entry);
    for (std::size_t group = 0; group < std::max<std::size_t>(model.groups.size(), 1); ++group) {
      routes.push_back({entry.text, first + group, rates[rates.size() == 1 ? 0 : group].node});
    }
  }
  return routes;
}

NewInfections choose_routes(const Model& model, Graph& copy) {
  if (const Entry* choice = model.section("new_infections")) {
    const bool has_terms = choice->kind == Entry::Kind::table;
    return {.routes = has_terms ? listed_terms(model, copy, *choice) : listed_flows(model, *choice),
            .chosen_in_file = true};
  }
  if (model.section("flows") == nullptr) return of_equations(model, copy);
  return {.routes = routes_of_flows(model)};
}

}  // namespace

NewInfections new_infections(const Model& model, Graph& copy) {
  if (model.infected().empty()) {
    reject(fmt::format("{} does not say which compartments are infected", model.file->name),
           "add a line such as infected = [\"E\", \"I\"] above the first [table]");
  }
  NewInfections result = choose_routes(model, copy);
  result.by_compartment.resize(model.compartments.size());
  for (const NewInfections::Route& route : result.routes) {
    Node& into_target = result.by_compartment[route.target];
    into_target = copy(into_target) + route.rate;
  }
  result.total = copy.sum(result.by_compartment);
  return result;
}

}  // namespace episteer::model
