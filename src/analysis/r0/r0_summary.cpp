#include "analysis/r0/r0_summary.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "analysis/r0/next_generation.hpp"
#include "base/text.hpp"
#include "expr/derivative.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"
#include "model/overrides.hpp"

namespace episteer::analysis {
namespace {

constexpr std::size_t most_parameters_traced = 2000;

double& entry(std::vector<NamedValue>& list, const std::string& name) {
  const auto found = std::find_if(list.rbegin(), list.rend(),
                                  [&](const NamedValue& item) { return item.name == name; });
  if (found != list.rend()) return found->value;
  list.push_back({name, 0});
  return list.back().value;
}

/// The parameters, with a changing one as a whole, and the controls that no parameter sets.
std::vector<model::Output> elastic_quantities(const Model& model) {
  std::vector<model::Output> quantities;
  for (const model::Constant& parameter : model.parameters) {
    if (parameter.name.find('@') != std::string::npos) continue;
    quantities.push_back({parameter.name, parameter.node});
  }
  for (const model::Schedule& schedule : model.schedules) {
    quantities.push_back({schedule.name, schedule.node});
  }
  for (const model::Control& control : model.controls) {
    if (model.graph.number(model.graph.operands(control.node)[0]).value_or(0) == 0) continue;
    quantities.push_back({control.name, control.node});
  }
  return quantities;
}

std::vector<NamedValue> elasticities(const Model& model, const R0Evaluator& evaluator,
                                     const R0Evaluator::Point& point) {
  const std::vector<model::Output> quantities = elastic_quantities(model);
  const Nodes nodes = expr::nodes_of(quantities, &model::Output::node);
  const Vector values = expr::evaluate(model.graph, nodes, {&model.time, 1}, {&point.day, 1});
  const Vector slopes = evaluator.derivatives(point);
  std::vector<NamedValue> found;
  std::size_t whole = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    const std::string& name = quantities[k].name;
    const std::string base = name.substr(0, name.find('['));
    if (found.empty() || found[whole].name != base) {
      whole = found.size();
      found.push_back({base, 0});
    }
    const double elasticity = values[k] == 0 ? 0 : slopes[nodes[k].id] * values[k] / point.r0;
    found[whole].value += elasticity;
    if (name != base) found.push_back({name, elasticity});
  }
  for (NamedValue& item : found) {
    if (std::abs(item.value) < 1e-13) item.value = 0;  // What is left when terms cancel.
  }
  return found;
}

/// By the chain rule, a derived parameter q adds its own elasticity, times d log q / d log p, to
/// that of each parameter p in its definition.
std::vector<R0Summary::Carried> carried_elasticities(const Model& model,
                                                     const std::vector<NamedValue>& totals,
                                                     double day) {
  std::map<std::string, double> total;
  for (const auto& [name, value] : totals) total[name] = value;
  Graph graph = model.graph;
  const Nodes nodes = expr::nodes_of(model.parameters, &model::Constant::node);
  std::vector<R0Summary::Carried> found;
  for (const model::Constant& derived : model.parameters) {
    if (!derived.derived || total[derived.name] == 0) continue;
    const Node definition = graph.operands(derived.node)[0];
    Nodes used = expr::reachable(graph, {&definition, 1}, nodes);
    std::erase_if(used, [&](Node node) { return graph.op(node) != Op::named; });
    const Vector slopes =
        expr::evaluate(graph, expr::gradient(graph, definition, used), {&model.time, 1}, {&day, 1});
    for (std::size_t k = 0; k < used.size(); ++k) {
      const std::string name = model::base_name(graph.name(used[k]));
      const double part =
          total[derived.name] * slopes[k] * expr::evaluate(graph, used[k]) / derived.value;
      if (part == 0 || !std::isfinite(part) || !total.contains(name)) continue;
      auto carried = std::ranges::find(found, name, &R0Summary::Carried::name);
      if (carried == found.end()) carried = found.insert(carried, {name, {}, total[name]});
      add_once(carried->derived, model::base_name(derived.name));
      carried->direct -= part;
    }
  }
  for (R0Summary::Carried& each : found) {
    if (std::abs(each.direct) < 1e-12) each.direct = 0;
  }
  return found;
}

/// For each node, the fewest nodes that are written before it in any of the roots.
std::map<Node, std::size_t> places_in(const Graph& graph, const Nodes& roots) {
  std::map<Node, std::size_t> places;
  for (const Node root : roots) {
    std::set<Node> seen;
    for (Nodes pending{root}; !pending.empty();) {
      const Node node = pending.back();
      pending.pop_back();
      if (!seen.insert(node).second) continue;
      std::size_t& place = places.try_emplace(node, seen.size()).first->second;
      place = std::min(place, seen.size());
      for (int k = arity(graph.op(node)); k-- > 0;) pending.push_back(graph.operands(node)[k]);
    }
  }
  return places;
}

/// R0 is homogeneous in F, so its elasticities to the columns of F add up to 1.
void add_shares(R0Summary& summary, const Model& model, const System& system) {
  const Matrix& f = summary.matrices.f;
  const DominantMode mode = dominant_mode(summary.matrices, summary.value);
  const Vector reproductive_value = transpose(f) * mode.left;
  const Vector cases = f * mode.right;
  const double all_cases = linalg::dot(cases, Vector(cases.size(), 1));
  for (const std::string& group : model.groups) summary.groups.push_back({group, 0, 0});
  for (std::size_t j = 0; j < f.columns(); ++j) {
    const auto& compartment = model.compartments[system.compartments[system.infected[j]]];
    const double share = reproductive_value[j] * mode.right[j] / summary.value;
    if (linalg::max_abs(f.column(j)) > 0) {
      entry(summary.shares, compartment.base_name) += share < 1e-15 ? 0 : share;
    }
    if (model.groups.empty()) continue;
    summary.groups[compartment.group].share += share;
    summary.groups[compartment.group].infections += cases[j] / all_cases;
  }
}

void add_strains(R0Summary& summary) {
  const std::vector<Indices> strains = find_strains(summary.matrices);
  if (strains.size() < 2) return;
  for (const Indices& strain : strains) {
    summary.strains.push_back(
        {pick(summary.infected, strain), strain_r0(summary.matrices, strain)});
  }
}

std::vector<R0Summary::Infection> describe(const Model& model, const R0Evaluator& evaluator) {
  std::vector<R0Summary::Infection> described;
  for (const model::NewInfections::Route& route : evaluator.infections().routes) {
    described.push_back({route.name, model.compartments[route.target].name});
    if (expr::printed_size(evaluator.graph(), route.rate) > 80) continue;
    described.back().rate = expr::to_formula(evaluator.graph(), route.rate);
  }
  return described;
}

}  // namespace

R0Summary summarise(const Model& model, const R0Evaluator& evaluator,
                    const R0Evaluator::Point& point) {
  const System& system = evaluator.system();
  R0Summary summary{.value = point.r0,
                    .origin = point.disease_free.origin,
                    .new_infections = describe(model, evaluator),
                    .chosen_in_file = evaluator.infections().chosen_in_file,
                    .infected = pick(system.names, system.infected),
                    .matrices = point.matrices};
  if (point.r0 == 0) return summary;
  summary.elasticities = elasticities(model, evaluator, point);
  if (model.parameters.size() <= most_parameters_traced)
    summary.carried = carried_elasticities(model, summary.elasticities, point.day);
  add_shares(summary, model, system);
  add_strains(summary);
  return summary;
}

std::vector<FreeParameter> transmission_parameters(const Model& model, const R0Evaluator& evaluator,
                                                   const R0Summary& r0) {
  const Nodes in_f = expr::reachable(evaluator.graph(), evaluator.next_generation().f().nodes);
  const Nodes in_v = expr::reachable(evaluator.graph(), evaluator.next_generation().v().nodes);
  const Nodes in_start = expr::reachable(model.graph, evaluator.system().initial);
  const std::map<Node, std::size_t> places =
      places_in(evaluator.graph(),
                expr::nodes_of(evaluator.infections().routes, &model::NewInfections::Route::rate));
  std::multimap<std::tuple<std::int64_t, std::size_t, bool, std::int64_t, double>, FreeParameter>
      by_penalty;
  for (const FreeParameter& parameter : independent_parameters(model, evaluator.system().day)) {
    const auto elasticity = std::ranges::find(r0.elasticities, parameter.name, &NamedValue::name);
    if (elasticity == r0.elasticities.end() || elasticity->value == 0) continue;
    const auto is_in = [&](const Nodes& nodes) {
      return std::ranges::binary_search(nodes, parameter.node);
    };
    const bool transmits = is_in(in_f) && !is_in(in_v) && elasticity->value > 0;
    const double penalty = std::min(std::abs(elasticity->value - 1), 1.0) + 4 * !transmits +
                           2 * (is_in(in_start) || std::isfinite(parameter.limits.high));
    const std::size_t place =
        places.contains(parameter.node) ? places.at(parameter.node) : SIZE_MAX;
    // Neither rounding nor the order of the file may break a tie.
    by_penalty.emplace(std::tuple(std::lround(1e6 * penalty), place, !is_in(in_v),
                                  -std::lround(1e6 * std::abs(elasticity->value)), parameter.value),
                       parameter);
  }
  std::vector<FreeParameter> parameters;
  for (const auto& entry : by_penalty) parameters.push_back(entry.second);
  return parameters;
}

}  // namespace episteer::analysis
