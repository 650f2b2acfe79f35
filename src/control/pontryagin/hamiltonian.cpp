#include "control/pontryagin/hamiltonian.hpp"

#include <algorithm>
#include <cmath>

#include "base/progress.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"

namespace episteer::control {
namespace {

constexpr std::size_t grid_points = 33;  ///< Over a control's range, to look for another minimum.
/// A constraint is active where its multipliers, if they went on so, would pass this share of J.
constexpr double active_multiplier = 1e-5;

kernel::Function compile_slopes(const Problem& problem) {
  expr::Graph graph = problem.graph;
  const Nodes slopes = expr::gradient(graph, problem.hamiltonian, problem.control_nodes);
  return compile_like_hamiltonian(problem, graph, slopes);
}

}  // namespace

double projected_step(const ControlVariable& variable, double value, double slope,
                      double gradient_scale) {
  if (slope == 0) return 0;
  return std::abs(std::clamp(value - slope / gradient_scale, variable.low, variable.high) - value);
}

double projected_gradient_norm(const Problem& problem, const MeshSolution& solution) {
  Vector violations;
  for (std::size_t k = 0; k < solution.controls.rows(); ++k) {
    for (std::size_t j = 0; j < problem.controls.size(); ++j) {
      const ControlVariable& variable = problem.controls[j];
      violations.push_back(projected_step(variable, solution.controls(k, j),
                                          solution.gradients(k, j),
                                          solution.gradient_scales(k, j)) /
                           variable.range());
    }
  }
  return linalg::max_abs(violations);
}

Nodes hamiltonian_arguments(const Problem& problem) {
  Nodes arguments = problem.variables();
  arguments.insert(arguments.end(), problem.costates.begin(), problem.costates.end());
  return arguments;
}

kernel::Function compile_like_hamiltonian(const Problem& problem, const expr::Graph& graph,
                                          Nodes outputs) {
  return {graph, {{}, problem.time, hamiltonian_arguments(problem), std::move(outputs)}};
}

Nodes costate_rates(const Problem& problem, expr::Graph& graph) {
  Nodes rates = expr::gradient(graph, problem.hamiltonian, problem.states);
  for (Node& rate : rates) rate = -graph(rate);
  return rates;
}

Vector arguments_at(const Problem& problem, const Mesh& mesh, const MeshSolution& solution,
                    std::size_t sample, std::size_t interval) {
  checkpoint();  // Every loop over the samples comes here.
  const auto states = solution.states.row(sample).first(problem.states.size());
  const auto costates = solution.costates.row(sample).first(problem.states.size());
  const Vector controls = controls_in(mesh, solution.controls, interval, mesh.samples[sample]);
  Vector arguments(states.begin(), states.end());
  arguments.insert(arguments.end(), controls.begin(), controls.end());
  arguments.insert(arguments.end(), costates.begin(), costates.end());
  return arguments;
}

bool is_constrained(const Problem& problem, const Mesh& mesh, const MeshSolution& solution,
                    std::size_t first, std::size_t last) {
  double total = 0;
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    if (problem.constraints[c].terminal) continue;
    for (std::size_t i = first; i <= last; ++i) {
      // The excess over a peak's bound is in the units of that bound.
      const double unit =
          c < problem.first_peak()
              ? 1
              : solution.states(i, problem.index_of(problem.peaks[c - problem.first_peak()].bound));
      total += solution.multipliers(i, c) * std::abs(unit);
    }
  }
  const double share = (mesh.samples[last] - mesh.samples[first]) / mesh.end();
  return total > active_multiplier * share * solution.objective_scale;
}

Hamiltonian::Hamiltonian(const Problem& problem)
    : problem_(problem),
      value_(compile_like_hamiltonian(problem, problem.graph, {problem.hamiltonian})),
      slopes_(compile_slopes(problem)) {}

double Hamiltonian::value(double time, std::span<const double> arguments) {
  double result = 0;
  value_(time, arguments, {&result, 1});
  return result;
}

double Hamiltonian::minimise(double time, Vector arguments, std::size_t control, double tilt,
                             double& minimiser) {
  const ControlVariable& variable = problem_.controls[control];
  double& argument = arguments[problem_.states.size() + control];
  const double present = value(time, arguments);
  double least = present;
  const double chosen = minimiser = argument;
  for (const double candidate :
       linalg::linspace(variable.low, variable.high, variable.linear ? 2 : grid_points)) {
    argument = candidate;
    const double result = value(time, arguments) + tilt * (candidate - chosen);
    if (result < least) {
      least = result;
      minimiser = candidate;
    }
  }
  return present - least;
}

HamiltonianPath Hamiltonian::along(const Mesh& mesh, const MeshSolution& solution) {
  const std::size_t samples = mesh.samples.size();
  const Matrix by_control(samples, problem_.controls.size());
  HamiltonianPath path{.slopes = by_control, .minimisers = by_control};
  for (std::size_t i = 0; i < samples; ++i) {
    const double time = mesh.samples[i];
    const std::size_t k = interval_at(mesh, time);
    const Vector arguments = arguments_at(problem_, mesh, solution, i, k);
    path.values.push_back(value(time, arguments));
    slopes_(time, arguments, path.slopes.row(i));
    const auto sample_at = [&](double knot) {
      return std::ranges::lower_bound(mesh.samples, knot) - mesh.samples.begin();
    };
    const bool averaged = !problem_.has_mixed_constraint() &&
                          is_constrained(problem_, mesh, solution, sample_at(mesh.knots[k]),
                                         sample_at(mesh.knots[k + 1]));
    const Vector means = controls_in(mesh, solution.gradients, k, time);
    const double days =
        (mesh.samples[std::min(i + 1, samples - 1)] - mesh.samples[i > 0 ? i - 1 : 0]) / 2;
    for (std::size_t j = 0; j < problem_.controls.size(); ++j) {
      const double tilt = averaged ? means[j] - path.slopes(i, j) : 0;
      path.slopes(i, j) += tilt;
      path.gap += days * minimise(time, arguments, j, tilt, path.minimisers(i, j)) /
                  solution.objective_scale;
    }
  }
  return path;
}

}  // namespace episteer::control
