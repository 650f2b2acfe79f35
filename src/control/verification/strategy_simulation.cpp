#include "control/verification/strategy_simulation.hpp"

#include <algorithm>

#include "expr/walk.hpp"
#include "model/policy.hpp"

namespace episteer::control {
namespace {

solve::InputSignal free_columns(const Result& result) {
  if (result.free.empty()) return {};
  const solve::InputSignal& all = result.controls;
  // A signal begins at 0, even where the policy does not.
  const std::size_t lead = all.times[0] > 0 ? 1 : 0;
  solve::InputSignal drive{all.times, linalg::Matrix(lead + all.times.size(), result.free.size()),
                           all.linear};
  drive.times.insert(drive.times.begin(), lead, 0);
  for (std::size_t k = 0; k < drive.times.size(); ++k) {
    for (std::size_t j = 0; j < result.free.size(); ++j)
      drive.values(k, j) = all.values(std::max(k, lead) - lead, result.free[j]);
  }
  return drive;
}

}  // namespace

void StrategySimulation::substitute(expr::NodeSpan from, expr::NodeSpan to) {
  model.substitute(from, to);
  request.outputs = expr::substitute(model.graph, request.outputs, from, to);
}

StrategySimulation driven_simulation(const model::Model& model, const expr::Graph& graph,
                                     expr::NodeSpan outputs, std::span<const std::size_t> free) {
  StrategySimulation simulation{
      model, {.outputs = {outputs.begin(), outputs.end()}}, {.end = model.duration}};
  simulation.model.graph = graph;
  model::wait_for_policy(simulation.model, simulation.request.outputs);
  expr::Nodes fixed;
  expr::Nodes values;
  for (std::size_t i = 0; i < model.controls.size(); ++i) {
    if (std::ranges::count(free, i) > 0) continue;
    fixed.push_back(model.controls[i].node);
    values.push_back(model.controls[i].off);
  }
  simulation.substitute(fixed, values);
  for (const std::size_t i : free) simulation.request.driven.push_back(model.controls[i].node);
  return simulation;
}

StrategySimulation simulation_of(const model::Model& model, const expr::Graph& graph,
                                 expr::NodeSpan outputs, const Result& result) {
  StrategySimulation simulation = driven_simulation(model, graph, outputs, result.free);
  simulation.run.forcing = free_columns(result);
  if (result.end > 0) simulation.run.end = simulation.model.duration = result.end;
  return simulation;
}

}  // namespace episteer::control
