#include "control/uniqueness.hpp"

#include <algorithm>
#include <cmath>

#include "control/interior_point/interior_point.hpp"
#include "episteer/error.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"

namespace episteer::control {
namespace {

// These values are our own choices.
constexpr double same_objective = 1e-5, reward = 1e-3;  ///< As shares of J.
constexpr double visible_change = 0.05;                 ///< As a share of a state's largest size.

bool may_be_level(const Problem& problem, const Candidate& optimum, double hold) {
  if (!problem.features.is_ode() || problem.coarse) return false;
  if (std::ranges::none_of(problem.controls, &ControlVariable::linear)) return false;
  // Where J reads only a peak, a control may do anything that keeps below it.
  return hold > 0 || !problem.peaks.empty() ||
         std::ranges::any_of(optimum.arcs, [](const Arc& arc) {
           return arc.kind == Arc::Kind::singular && arc.legendre_clebsch != true;
         });
}

/// How fast the whole range of each control moves the states, each as a share of its size.
Nodes effects(Problem& problem, const MeshSolution& solution) {
  expr::Graph& graph = problem.graph;
  Nodes all;
  for (std::size_t j = 0; j < problem.controls.size(); ++j) {
    Nodes terms;
    for (std::size_t i = 0; i < problem.compartments.size(); ++i) {
      const double size = linalg::max_abs(solution.states.column(i));
      const Node slope = expr::derivative(graph, problem.rates[i], problem.control_nodes[j]);
      if (size > 0) terms.push_back(graph(slope) * (problem.controls[j].range() / size / (i + 1)));
    }
    all.push_back(graph.sum(terms));
  }
  return all;
}

/// Rewards the controls for their effect, each in its own rhythm.
Problem tilted(Problem problem, const Candidate& optimum) {
  const Mesh& mesh = optimum.mesh;
  const Nodes effect = effects(problem, optimum.solution);
  expr::Graph& graph = problem.graph;
  kernel::Function effect_at = compile_like_hamiltonian(problem, graph, effect);
  Vector totals(effect.size());
  for (std::size_t i = 0; i + 1 < mesh.samples.size(); ++i) {
    const double time = mesh.samples[i];
    const Vector now =
        effect_at(time, arguments_at(problem, mesh, optimum.solution, i, interval_at(mesh, time)));
    for (std::size_t j = 0; j < now.size(); ++j)
      totals[j] += std::abs(now[j]) * (mesh.samples[i + 1] - time);
  }
  for (std::size_t j = 0; j < effect.size(); ++j) {
    const ControlVariable& variable = problem.controls[j];
    if (!variable.linear || !(totals[j] > 0)) continue;
    const double weight = reward * optimum.solution.objective_scale / totals[j] / variable.range();
    const Node wave = (graph(problem.time) * ((17.0 + 6 * j) / mesh.end())).apply(expr::Op::cos);
    problem.running = graph(problem.running) + weight * graph(wave) * effect[j] *
                                                   (graph(problem.control_nodes[j]) - variable.off);
  }
  return problem;
}

/// A change counts if it shows in a state, or if its terms in J are large though they cancel. So a
/// control that is idle once an epidemic is over makes no second optimum.
bool differ(const Problem& problem, const Candidate& a, const Candidate& b) {
  for (std::size_t i = 0; i < problem.compartments.size(); ++i) {
    Vector path = a.solution.states.column(i);
    const double size = linalg::max_abs(path);
    linalg::add_scaled(path, -1, b.solution.states.column(i));
    if (linalg::max_abs(path) > visible_change * size) return true;
  }
  for (std::size_t j = 0; j < problem.controls.size(); ++j) {
    double shifted = 0;  // Summing first lets a mere ripple cancel.
    for (std::size_t k = 0; k < a.mesh.values(); ++k) {
      shifted += (b.solution.controls(k, j) - a.solution.controls(k, j)) * a.mesh.weight(k) *
                 a.solution.gradient_scales(k, j) * problem.controls[j].range();
      if (std::abs(shifted) > visible_change * a.solution.objective_scale) return true;
    }
  }
  return false;
}

}  // namespace

bool has_other_optima(const Problem& problem, const ControlVerifier& verifier,
                      const Candidate& optimum, double hold) {
  if (!may_be_level(problem, optimum, hold)) return false;
  const Problem other = tilted(problem, optimum);
  try {
    const Candidate rival = solve_on(other, interior_point_solver(other), verifier,
                                     {optimum.mesh, optimum.solution.controls});
    const double rise = (rival.verified.objective() - optimum.verified.objective()) /
                        optimum.solution.objective_scale;
    return rival.verified.feasible() && std::abs(rise) < same_objective &&
           differ(problem, optimum, rival);
  } catch (const ComputeError&) {
    return false;
  }
}

}  // namespace episteer::control
