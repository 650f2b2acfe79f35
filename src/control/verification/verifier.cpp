#include "control/verification/verifier.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/structure/populations.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "solve/outputs/sampling.hpp"

namespace episteer::control {
namespace {

/// The columns of the outputs. Each constraint's quantity and limit follow, then each peak's
/// quantity and height, and then every control.
enum Column : std::size_t { burden, cost, infections, host_infections, first_constraint };

constexpr std::size_t points_per_cell = 9;  ///< Constraints are checked between the samples too.
constexpr double verifying_rtol = 1e-9;     ///< Far below the optimiser's own error.

/// Of all species, and of the hosts.
std::optional<std::pair<Node, Node>> infection_rates(const model::Model& model,
                                                     expr::Graph& graph) {
  try {
    return std::pair(model::new_infections(model, graph).total,
                     analysis::host_infections(model, graph).rate);
  } catch (const InputError&) {
    return {};  // Controls can be optimised in any system of equations.
  }
}

/// Times across each cell, from just after its start to just before its end.
Vector check_times(const Vector& samples) {
  Vector times;
  for (std::size_t cell = 0; cell + 1 < samples.size(); ++cell) {
    const double margin = 1e-7 * (samples[cell + 1] - samples[cell]);
    const Vector points =
        linalg::linspace(samples[cell] + margin, samples[cell + 1] - margin, points_per_cell);
    times.insert(times.end(), points.begin(), points.end());
  }
  times.back() = samples.back();
  return times;
}

/// The indices of those of `check_times(edges)` that lie at one of the samples.
std::vector<std::size_t> points_at(const Vector& samples, const Vector& edges) {
  std::vector<std::size_t> points;
  for (std::size_t k = 0; k < edges.size(); ++k) {
    if (!std::ranges::binary_search(samples, edges[k])) continue;
    if (k > 0) points.push_back(k * points_per_cell - 1);
    if (k + 1 < edges.size()) points.push_back(k * points_per_cell);
  }
  return points;
}

void add_overshoots(const Vector& times, const Vector& excesses,
                    std::vector<Overshoot>& overshoots) {
  for (auto first = excesses.begin(); first != excesses.end(); first += points_per_cell) {
    const auto worst = std::max_element(first, first + points_per_cell);
    if (*worst > 0.1 * feasibility_tolerance) {
      overshoots.push_back({times[worst - excesses.begin()], *worst});
    }
  }
}

StrategySimulation verifying_simulation(const model::Model& model, const Problem& problem,
                                        std::span<const std::size_t> free) {
  expr::Graph graph = model.graph;
  Nodes costs;
  for (const auto& control : model.controls) costs.push_back(control.cost);
  const auto total = [&](Node rate) { return graph(rate).apply(expr::Op::cumulative); };
  const auto rates = infection_rates(model, graph);
  Nodes outputs{total(model.burden.value_or(expr::zero)) + model.final_cost,
                total(graph.sum(costs)), rates ? Node(total(rates->first)) : expr::zero,
                rates ? Node(total(rates->second)) : expr::zero};
  for (const auto& constraint : model.constraints)
    outputs.insert(outputs.end(), {constraint.quantity, constraint.limit});
  for (const PeakBound& peak : problem.peaks)
    outputs.insert(outputs.end(), {peak.quantity, graph.make(expr::Op::peak, peak.quantity)});
  for (const auto& control : model.controls) outputs.push_back(control.node);
  return driven_simulation(model, graph, outputs, free);
}

}  // namespace

ControlVerifier::ControlVerifier(const model::Model& model, const Problem& problem,
                                 const std::vector<std::size_t>& free)
    : model_(model),
      problem_(problem),
      free_(free),
      setup_(verifying_simulation(model, problem, free)) {}

/// A free control whose range is a single value is not in the problem, and is held at that value.
solve::InputSignal ControlVerifier::drive(const Mesh& mesh, const Matrix& controls) const {
  if (free_.empty()) return {};
  solve::InputSignal drive{mesh.knots, Matrix(mesh.knots.size(), free_.size()), mesh.linear};
  for (std::size_t j = 0; j < free_.size(); ++j) {
    const auto variable = std::ranges::find(problem_.controls, free_[j], &ControlVariable::index);
    for (std::size_t k = 0; k < mesh.knots.size(); ++k) {
      drive.values(k, j) =
          variable == problem_.controls.end()
              ? model_.controls[free_[j]].range.low
              : controls(std::min(k, mesh.values() - 1), variable - problem_.controls.begin());
    }
  }
  return drive;
}

/// Fixed controls are read from the run, just after each time in case they jump there.
solve::InputSignal ControlVerifier::all_controls(const Mesh& mesh, const solve::InputSignal& driven,
                                                 const solve::Solution& solution) const {
  solve::InputSignal all{mesh.knots, Matrix(mesh.knots.size(), model_.controls.size()),
                         mesh.linear};
  if (free_.size() < model_.controls.size()) {
    Vector times = mesh.knots;
    for (double& time : times) time = std::min(time + 1e-9 * mesh.end(), mesh.end());
    const Matrix outputs = solution.outputs(times).values;
    for (std::size_t k = 0; k < times.size(); ++k)
      std::ranges::copy(outputs.row(k).last(model_.controls.size()), all.values.row(k).begin());
  }
  for (std::size_t k = 0; k < mesh.knots.size(); ++k) {
    for (std::size_t j = 0; j < free_.size(); ++j) all.values(k, free_[j]) = driven.values(k, j);
  }
  return all;
}

Verification ControlVerifier::run(const Mesh& mesh, const Matrix& controls) const {
  const solve::RunOptions options{.end = mesh.end(),
                                  .rtol = problem_.features.is_ode() ? verifying_rtol : 0,
                                  .forcing = drive(mesh, controls)};
  Verification verified{.solution = simulator_.run(options)};
  verified.controls = all_controls(mesh, options.forcing, verified.solution);
  const Matrix totals = verified.solution.outputs({&options.end, 1}).values;
  verified.burden = totals(0, Column::burden);
  verified.cost = totals(0, Column::cost);
  const bool counts_infections = setup_.request.outputs[Column::infections] != expr::zero;
  verified.infections = counts_infections ? totals(0, Column::infections) : NAN;
  verified.host_infections = counts_infections ? totals(0, Column::host_infections) : NAN;
  if (!problem_.constraints.empty()) check_constraints(mesh, verified);
  return verified;
}

void ControlVerifier::check_constraints(const Mesh& mesh, Verification& verified) const {
  const Vector edges = solve::refined_if_coarse(verified.solution.trajectory(),
                                                model_.compartments.size(), mesh.samples);
  const Vector times = check_times(edges);
  const Matrix values = verified.solution.outputs(times).values;
  Vector on_path(times.size(), -INFINITY);
  for (std::size_t i = 0; i < model_.constraints.size(); ++i) {
    const auto& constraint = model_.constraints[i];
    const std::size_t column = first_constraint + 2 * i;
    std::size_t worst = times.size() - 1;
    const auto excess = [&](std::size_t k) {
      const double over = values(k, column) - values(k, column + 1);
      return (constraint.equality  ? std::abs(over)
              : constraint.at_most ? over
                                   : -over) /
             problem_.constraints[i].scale;
    };
    for (std::size_t k = 0; k < times.size() && !constraint.on_total; ++k) {
      on_path[k] = std::max(on_path[k], excess(k));
      if (excess(k) > excess(worst)) worst = k;
    }
    verified.excess = std::max(verified.excess, excess(worst));
    verified.constraints.push_back({.name = constraint.name,
                                    .limit = values(worst, column + 1),
                                    .reached = values(worst, column),
                                    .day = times[worst],
                                    .met = excess(worst) <= feasibility_tolerance,
                                    .binding = excess(worst) > -10 * feasibility_tolerance,
                                    .equality = constraint.equality});
  }
  if (!problem_.peaks.empty())
    check_peaks(values, points_at(mesh.samples, edges), on_path, verified);
  add_overshoots(times, on_path, verified.overshoots);
}

/// The optimiser sees a peak only at the samples, which are the rows `sampled`.
void ControlVerifier::check_peaks(const Matrix& values, std::span<const std::size_t> sampled,
                                  Vector& on_path, Verification& verified) const {
  for (std::size_t p = 0; p < problem_.peaks.size(); ++p) {
    const std::size_t column = first_constraint + 2 * (model_.constraints.size() + p);
    verified.peaks.push_back(
        {expr::to_text(model_.graph, problem_.peaks[p].quantity), values(0, column + 1)});
    const Vector path = values.column(column);
    const double size = linalg::max_abs(path);
    double seen = -HUGE_VAL;
    for (const std::size_t k : sampled) seen = std::max(seen, path[k]);
    for (std::size_t k = 0; k < path.size() && size > 0; ++k) {
      on_path[k] = std::max(on_path[k], (path[k] - seen) / size);
      verified.peak_excess = std::max(verified.peak_excess, (path[k] - seen) / size);
    }
  }
}

}  // namespace episteer::control
