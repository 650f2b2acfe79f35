#include "sensitivity/outputs.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "analysis/r0/reproduction.hpp"
#include "analysis/r0/seasonal.hpp"
#include "base/progress.hpp"
#include "base/random.hpp"
#include "expr/walk.hpp"

namespace episteer::sensitivity {
namespace {

using expr::Graph;
using expr::Node;
using expr::Nodes;
using expr::NodeSpan;
using model::Model;

constexpr int trial_points =
    24;  ///< A strain that leads at a quarter of them is almost never missed.
constexpr double least_elasticity = 1e-11;  ///< A smaller one is rounding error.

/// Whether the node is time, a compartment, an assigned parameter, or an operation over time.
bool depends_on_solution(const Model& model, const Graph& graph, Node node) {
  return (graph.op(node) == expr::Op::symbol && node != model.r0) ||
         expr::is_over_time(graph.op(node)) ||
         std::ranges::count(model.assigned_parameters, node, &model::Output::node) > 0;
}

/// For each node that an event changes or counts: what decides when it does so, and by how much.
std::multimap<Node, Node> inputs_of_events(const Model& model) {
  std::multimap<Node, Node> inputs;
  for (const model::Event& event : model.events) {
    Nodes trigger = event.times;
    trigger.push_back(event.period.value_or(event.condition.value_or(expr::zero)));
    const auto add = [&](Node changed, Node by) {
      inputs.emplace(changed, by);
      for (const Node node : trigger) inputs.emplace(changed, node);
    };
    for (const model::Move& move : event.moves) {
      add(move.impulse, move.amount);
      if (move.from) add(move.impulse, model.compartments[*move.from].symbol);
      for (const auto end : {move.from, move.to}) {
        if (end) inputs.emplace(model.compartments[*end].symbol, move.impulse);
      }
    }
    for (const model::EventAssignment& each : event.assignments) add(each.target, each.value);
  }
  return inputs;
}

/// Marks by id every node that the outputs use, following each compartment into its equation.
std::vector<bool> used_through_equations(const Model& model, const Graph& graph, NodeSpan outputs) {
  std::vector<const model::Compartment*> compartment_of(graph.size());
  for (const model::Compartment& each : model.compartments) compartment_of[each.symbol.id] = &each;

  std::vector<bool> used(graph.size());
  Nodes waiting(outputs.begin(), outputs.end());
  const std::multimap<Node, Node> event_inputs = inputs_of_events(model);
  while (!waiting.empty()) {
    const Node node = waiting.back();
    waiting.pop_back();
    if (used[node.id]) continue;
    used[node.id] = true;
    for (const Node operand : graph.operands(node)) waiting.push_back(operand);
    for (auto [input, end] = event_inputs.equal_range(node); input != end; ++input)
      waiting.push_back(input->second);
    if (const model::Compartment* compartment = compartment_of[node.id]) {
      waiting.insert(waiting.end(), {compartment->rate, compartment->initial.node, model.order});
    }
  }
  return used;
}

/// Which of these parameters change R0 at a random point, up to twice or half their values.
/// Nothing if R0 is not defined there.
std::optional<std::vector<bool>> nonzero_elasticities(const analysis::Reproduction& r0,
                                                      std::span<const model::Constant> parameters,
                                                      Random& random) {
  std::vector<double> values;
  for (const model::Constant& each : parameters) {
    values.push_back(each.value * std::exp2(random.uniform(-1, 1)));
  }
  try {
    const analysis::Reproduction::Slope slope = r0.with_gradient(values);
    std::vector<bool> changes;
    for (std::size_t i = 0; i < values.size(); ++i) {
      changes.push_back(
          !(std::abs(values[i] * slope.gradient[i]) <= least_elasticity * slope.value));
    }
    return changes;
  } catch (const ComputeError&) {
    return std::nullopt;
  }
}

/// F and V hold parameters that cancel from R0, such as the size of a closed population, and
/// ranking those would only add chance findings. Widely spread trials let each strain have the
/// lead.
void mark_used_by_r0(const Model& model, std::vector<bool>& used) {
  std::vector<model::Constant> underived = model.parameters;
  std::erase_if(underived, std::mem_fn(&model::Constant::derived));
  const analysis::Reproduction r0(model, nodes_of(underived));
  std::vector<std::size_t> undecided;
  for (std::size_t i = 0; i < underived.size(); ++i) {
    if (r0.uses(i)) undecided.push_back(i);
  }
  Random random(0);
  int answered = 0;
  for (int attempt = 0; attempt < trial_points && !undecided.empty(); ++attempt) {
    checkpoint();
    const auto changes = nonzero_elasticities(r0, underived, random);
    if (!changes) continue;
    ++answered;
    for (const std::size_t i : undecided) {
      if ((*changes)[i]) used[underived[i].node.id] = true;
    }
    std::erase_if(undecided, [&](std::size_t i) { return (*changes)[i]; });
  }
  if (2 * answered > trial_points) return;
  for (const std::size_t i : undecided) used[underived[i].node.id] = true;
}

}  // namespace

Nodes nodes_of(std::span<const model::Constant> constants) {
  return expr::nodes_of(constants, &model::Constant::node);
}

bool changes_over_time(const Model& model, const Graph& graph, Node output) {
  const auto is_reduction = [&](Node node) { return expr::is_reduction(graph.op(node)); };
  Nodes reductions = expr::reachable(graph, {&output, 1});
  std::erase_if(reductions, std::not_fn(is_reduction));
  return std::ranges::any_of(expr::reachable(graph, {&output, 1}, reductions), [&](Node node) {
    return depends_on_solution(model, graph, node) && !is_reduction(node);
  });
}

bool needs_solution(const Model& model, const Graph& graph, NodeSpan outputs) {
  return std::ranges::any_of(expr::reachable(graph, outputs),
                             [&](Node node) { return depends_on_solution(model, graph, node); });
}

bool needs_r0(const Model& model, const Graph& graph, NodeSpan outputs) {
  return std::ranges::count(expr::reachable(graph, outputs), model.r0) > 0;
}

std::vector<model::Constant> parameters_used(const Model& model, const Graph& graph,
                                             NodeSpan outputs) {
  std::vector<bool> used = used_through_equations(model, graph, outputs);
  if (needs_r0(model, graph, outputs)) mark_used_by_r0(model, used);
  if (analysis::seasonal_r0_in(model, graph, outputs)) {
    Nodes infected;
    for (const std::size_t i : model.infected()) infected.push_back(model.compartments[i].symbol);
    const std::vector<bool> by_infected = used_through_equations(model, graph, infected);
    for (std::size_t id = 0; id < used.size(); ++id) used[id] = used[id] || by_infected[id];
  }
  std::vector<model::Constant> parameters;
  for (const model::Constant& parameter : model.parameters) {
    if (!parameter.derived && used[parameter.node.id]) parameters.push_back(parameter);
  }
  return parameters;
}

std::vector<std::string> notes_on_r0(const Model& model, const Graph& graph, NodeSpan outputs) {
  Nodes seasonal;
  if (const auto node = analysis::seasonal_r0_in(model, graph, outputs)) seasonal = {*node};
  if (std::ranges::count(expr::reachable(graph, outputs, seasonal), model.r0) == 0) return {};
  const std::string advice =
      analysis::has_cycles(model)
          ? " The output R0_seasonal is the threshold over a whole cycle, if the model repeats."
          : "";
  if (!model.events.empty())
    return {"R0 here leaves out the events, and takes every rate as it is at the start." + advice};
  const auto reads_time = [&](Node rate) {
    return expr::depends_on(graph, rate, {&model.time, 1});
  };
  if (std::ranges::none_of(model.rates(), reads_time)) return {};
  return {fmt::format("Some rates change over time, so R0 here is that of {}, not of later {}s.{}",
                      model.axis.point("0"), model.axis.word(), advice)};
}

std::vector<double> times_until(double duration, std::size_t most) {
  const bool is_long = duration > most - 1.0;
  const double step = is_long ? std::ceil(duration / most) : duration / most;
  std::vector<double> times;
  for (double k = 1; k * step < duration * (1 - 1e-9); ++k) {
    times.push_back(is_long ? k * step : k * duration / most);
  }
  times.push_back(duration);
  return times;
}

}  // namespace episteer::sensitivity
