#include "analysis/r0/r0_summary.hpp"

#include <algorithm>
#include <map>

#include "analysis/r0/next_generation.hpp"
#include "expr/print/print.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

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
  add_shares(summary, model, system);
  add_strains(summary);
  return summary;
}

std::vector<FreeParameter> transmission_parameters(const Model& model, const R0Evaluator& evaluator,
                                                   const R0Summary& r0) {
  const Nodes in_f = expr::reachable(evaluator.graph(), evaluator.next_generation().f().nodes);
  const Nodes in_v = expr::reachable(evaluator.graph(), evaluator.next_generation().v().nodes);
  const Nodes in_start = expr::reachable(model.graph, evaluator.system().initial);
  std::multimap<std::int64_t, FreeParameter> by_penalty;
  for (const FreeParameter& parameter : independent_parameters(model, evaluator.system().day)) {
    const auto elasticity = std::ranges::find(r0.elasticities, parameter.name, &NamedValue::name);
    if (elasticity == r0.elasticities.end() || elasticity->value == 0) continue;
    const auto is_in = [&](const Nodes& nodes) {
      return std::ranges::binary_search(nodes, parameter.node);
    };
    const bool transmits = is_in(in_f) && !is_in(in_v) && elasticity->value > 0;
    const double penalty = std::min(std::abs(elasticity->value - 1), 1.0) + 4 * !transmits +
                           2 * (is_in(in_start) || std::isfinite(parameter.limits.high));
    by_penalty.emplace(std::lround(1e6 * penalty), parameter);  // Rounding must not break a tie.
  }
  std::vector<FreeParameter> parameters;
  for (const auto& entry : by_penalty) parameters.push_back(entry.second);
  return parameters;
}

}  // namespace episteer::analysis
