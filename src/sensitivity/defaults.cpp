

#include <fmt/format.h>

#include "analysis/r0/reproduction.hpp"
#include "analysis/r0/seasonal.hpp"
#include "analysis/structure/populations.hpp"
#include "expr/walk.hpp"
#include "sensitivity/outputs.hpp"
#include "solve/simulator.hpp"

namespace episteer::sensitivity {
namespace {

using expr::Graph;
using expr::Node;
using expr::Op;
using model::Model;

constexpr std::size_t most_compartments_ranked = 3;

// Nanoseconds, roughly as measured.
constexpr double per_operation_and_step = 3;
constexpr double per_fractional_operation_and_step = 80;
constexpr double per_stiff_operation_and_step = 30;
constexpr double per_seasonal_infected = 3e6;
constexpr double per_squared_row = 50;
constexpr double per_cubed_row = 0.3;

/// Nothing if the model has none: `analyze` says why.
std::optional<Node> r0_of(const Model& model) {
  try {
    [[maybe_unused]] const double value = analysis::Reproduction(model)();
    return model.r0;
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::optional<model::Output> total_infections(const Model& model, Graph& graph) {
  try {
    const analysis::HostInfections hosts = analysis::host_infections(model, graph);
    if (hosts.rate == expr::zero) return std::nullopt;
    return model::Output{hosts.note.empty() ? "total infections" : hosts_total,
                         graph.make(Op::final_value, graph.make(Op::cumulative, hosts.rate))};
  } catch (const InputError&) {
    return std::nullopt;
  }
}

double cost_of_r0(const Model& model) {
  const double rows = model.infected().size();
  return 1000 + (per_squared_row + per_cubed_row * rows) * rows * rows;
}

double cost_of_solution(const Model& model, expr::NodeSpan free) {
  const double operations = expr::reachable(model.graph, model.rates()).size();
  const bool is_fractional = model.features(free).is_fractional();
  try {
    const solve::Solution solution = solve::Simulator(model, model.graph, {}).run({model.duration});
    const double work = operations * (solution.trajectory().steps() + 1);
    if (is_fractional) return per_fractional_operation_and_step * work;
    const bool is_stiff = solution.backend().method == solve::Method::stiff;
    return (is_stiff ? per_stiff_operation_and_step : per_operation_and_step) * work;
  } catch (const ComputeError&) {
    return HUGE_VAL;  // The samples will report the failure.
  }
}

}  // namespace

std::vector<model::Output> default_outputs(const Model& model, Graph& graph) {
  std::vector<model::Output> outputs;
  if (const auto r0 = r0_of(model)) outputs.push_back({"R0", *r0});
  if (const auto total = total_infections(model, graph)) outputs.push_back(*total);
  if (!outputs.empty()) return outputs;
  for (const model::Compartment& each : model.compartments) {
    if (outputs.size() == most_compartments_ranked) break;
    outputs.push_back(
        {fmt::format("final({})", each.name), graph.make(Op::final_value, each.symbol)});
  }
  return outputs;
}

double runs_per_second(const Model& model, const Graph& graph, Node output, expr::NodeSpan free) {
  double nanoseconds = 100;
  if (needs_r0(model, graph, {&output, 1})) nanoseconds += cost_of_r0(model);
  if (analysis::seasonal_r0_in(model, graph, {&output, 1}))
    nanoseconds += per_seasonal_infected * static_cast<double>(model.infected().size());
  if (needs_solution(model, graph, {&output, 1})) nanoseconds += cost_of_solution(model, free);
  return 1e9 / nanoseconds;
}

}  // namespace episteer::sensitivity
