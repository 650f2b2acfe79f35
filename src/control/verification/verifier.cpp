#include "control/verification/verifier.hpp"

#include <algorithm>
#include <cmath>

#include "control/mesh/mesh.hpp"
#include "expr/term.hpp"
#include "model/infections/infections.hpp"

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

/// The columns of the outputs. Each constraint's quantity and limit follow, and then every control.
enum Column : std::size_t { burden, cost, infections, first_constraint };

constexpr std::size_t probes_a_cell = 9;

std::optional<Node> infection_rate(const model::Model& model, expr::Graph& graph) {
  try {
    return model::new_infections(model, graph).total;
  } catch (const InputError&) {
    return {};  // Controls can be optimised in any system of equations.
  }
}

/// Times across each cell, from just after its start to just before its end.
Vector probe_times(const Mesh& mesh) {
  Vector times;
  for (std::size_t cell = 0; cell + 1 < mesh.samples.size(); ++cell) {
    const double margin = 1e-7 * (mesh.samples[cell + 1] - mesh.samples[cell]);
    const Vector probes = linalg::linspace(mesh.samples[cell] + margin,
                                           mesh.samples[cell + 1] - margin, probes_a_cell);
    times.insert(times.end(), probes.begin(), probes.end());
  }
  times.back() = mesh.samples.back();
  return times;
}

void add_overshoots(const Vector& times, const Vector& excesses,
                    std::vector<Overshoot>& overshoots) {
  for (auto first = excesses.begin(); first != excesses.end(); first += probes_a_cell) {
    const auto worst = std::max_element(first, first + probes_a_cell);

    if (*worst > 0.1 * limit_tolerance) {
      overshoots.push_back({times[worst - excesses.begin()], *worst});
    }
  }
}

Rerun with_outputs(const model::Model& model, std::span<const std::size_t> free) {
  expr::Graph graph = model.graph;
  Nodes costs;
  for (const auto& control : model.controls) costs.push_back(control.cost);
  const auto total = [&](Node rate) { return graph(rate).apply(expr::Op::cumulative); };
  const std::optional<Node> rate = infection_rate(model, graph);
  Nodes outputs{total(model.burden.value_or(expr::zero)) + model.final_cost,
                total(graph.sum(costs)), rate ? Node(total(*rate)) : expr::zero};
  for (const auto& constraint : model.constraints)
    outputs.insert(outputs.end(), {constraint.quantity, constraint.limit});
  for (const auto& control : model.controls) outputs.push_back(control.node);
  return rerun_with_free(model, graph, outputs, free);
}

}  // namespace

Replay::Replay(const model::Model& model, const Problem& problem,
               const std::vector<std::size_t>& free)
    : Replay(model, problem, free, with_outputs(model, free)) {}

Replay::Replay(const model::Model& model, const Problem& problem, std::vector<std::size_t> free,
               const Rerun& rerun)
    : model_(model),
      problem_(problem),
      free_(std::move(free)),
      counts_infections_(rerun.request.outputs[Column::infections] != expr::zero),
      simulator_(rerun.model, rerun.model.graph, rerun.request) {}

/// A free control that is no decision has a single value for its range.
solve::Drive Replay::drive(const Mesh& mesh, const Matrix& controls) const {
  if (free_.empty()) return {};
  solve::Drive drive{mesh.knots, Matrix(mesh.knots.size(), free_.size()), mesh.linear};
  for (std::size_t j = 0; j < free_.size(); ++j) {
    const auto decision = std::ranges::find(problem_.decisions, free_[j], &Decision::index);
    for (std::size_t k = 0; k < mesh.knots.size(); ++k) {
      drive.values(k, j) =
          decision == problem_.decisions.end()
              ? model_.controls[free_[j]].range.low
              : controls(std::min(k, mesh.values() - 1), decision - problem_.decisions.begin());
    }
  }
  return drive;
}

/// Those that are not free are read from the run, just after each time in case they jump there.
solve::Drive Replay::all_controls(const Mesh& mesh, const solve::Drive& driven,
                                  const solve::Solution& solution) const {
  solve::Drive all{mesh.knots, Matrix(mesh.knots.size(), model_.controls.size()), mesh.linear};
  if (free_.size() < model_.controls.size()) {
    Vector times = mesh.knots;
    for (double& time : times) time = std::min(time + 1e-9 * model_.days, model_.days);
    const Matrix outputs = solution.outputs(times).values;
    for (std::size_t k = 0; k < times.size(); ++k)
      std::ranges::copy(outputs.row(k).last(model_.controls.size()), all.values.row(k).begin());
  }
  for (std::size_t k = 0; k < mesh.knots.size(); ++k) {
    for (std::size_t j = 0; j < free_.size(); ++j) all.values(k, free_[j]) = driven.values(k, j);
  }
  return all;
}

Outcome Replay::run(const Mesh& mesh, const Matrix& controls) const {
  const solve::RunOptions options{
      .end = model_.days, .rtol = problem_.order == 1 ? 1e-9 : 0, .drive = drive(mesh, controls)};
  Outcome outcome{.solution = simulator_.run(options)};
  outcome.controls = all_controls(mesh, options.drive, outcome.solution);
  const Matrix totals = outcome.solution.outputs({&model_.days, 1}).values;
  outcome.burden = totals(0, Column::burden);
  outcome.cost = totals(0, Column::cost);
  outcome.infections = counts_infections_ ? totals(0, Column::infections) : NAN;
  if (!model_.constraints.empty()) check_constraints(mesh, outcome);
  return outcome;
}

void Replay::check_constraints(const Mesh& mesh, Outcome& outcome) const {
  const Vector times = probe_times(mesh);
  const Matrix values = outcome.solution.outputs(times).values;
  Vector on_path(times.size(), -INFINITY);
  for (std::size_t i = 0; i < model_.constraints.size(); ++i) {
    const auto& constraint = model_.constraints[i];
    const std::size_t column = first_constraint + 2 * i;
    std::size_t worst = times.size() - 1;
    const auto excess = [&](std::size_t k) {
      const double over = values(k, column) - values(k, column + 1);
      return (constraint.at_most ? over : -over) / problem_.limits[i].scale;
    };
    for (std::size_t k = 0; k < times.size() && !constraint.on_total; ++k) {
      on_path[k] = std::max(on_path[k], excess(k));
      if (excess(k) > excess(worst)) worst = k;
    }
    outcome.excess = std::max(outcome.excess, excess(worst));
    outcome.constraints.push_back({.name = constraint.name,
                                   .limit = values(worst, column + 1),
                                   .reached = values(worst, column),
                                   .day = times[worst],
                                   .met = excess(worst) <= limit_tolerance,
                                   .binding = excess(worst) > -10 * limit_tolerance});
  }
  add_overshoots(times, on_path, outcome.overshoots);
}

}  // namespace episteer::control
