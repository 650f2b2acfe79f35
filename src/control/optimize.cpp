#include "control/optimize.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "control/caputo/solver.hpp"
#include "control/interior_point/interior_point.hpp"
#include "control/multistart.hpp"
#include "control/options.hpp"
#include "control/pontryagin/forward_backward_sweep.hpp"
#include "control/verification/convergence_check.hpp"
#include "solve/outputs/sampling.hpp"

namespace episteer::control {
namespace {

constexpr std::size_t most_variables = 600;  ///< Time grows with the cube of their number.

MeshSolver choose_solver(const Problem& problem) {
  if (problem.variables().size() > most_variables) {
    reject("optimal control is limited to 600 compartments and controls together",
           "merge some of the groups");
  }
  if (problem.features.is_fractional()) return caputo_solver(problem);
  return interior_point_solver(problem);
}

/// The nearest that the free controls can come to a guess.
MeshControls project_guess(const Problem& problem, const solve::InputSignal& guess, double hold) {
  Vector knots = guess.times;
  std::erase_if(knots, [&](double time) { return time >= problem.duration; });
  knots.push_back(problem.duration);
  const Mesh own = make_mesh(problem, knots, guess.linear);
  Matrix controls(own.values(), problem.controls.size());
  for (std::size_t k = 0; k < controls.rows(); ++k) {
    for (std::size_t j = 0; j < controls.columns(); ++j) {
      const ControlVariable& variable = problem.controls[j];
      const double value = guess.values(std::min(k, guess.values.rows() - 1), variable.index);
      controls(k, j) = std::clamp(value, variable.low, variable.high);
    }
  }
  if (hold == 0 && (problem.features.is_ode() || !own.linear)) return {own, controls};
  const Mesh allowed = first_mesh(problem, hold);
  return {allowed, resample(own, controls, allowed)};
}

Candidate find_optimum(const Problem& problem, const ControlVerifier& verifier,
                       Hamiltonian& hamiltonian, const Options& options) {
  if (options.method == Method::sweep) {
    const Mesh mesh = sweep_mesh(problem);
    const MeshSolution swept = forward_backward_sweep(problem, mesh);
    return {mesh, swept, verifier.run(mesh, swept.controls), NAN, swept.iterations};
  }
  std::vector<MeshControls> warm_starts;
  for (const auto& guess : options.guesses)
    warm_starts.push_back(project_guess(problem, guess, options.hold));
  return multistart(problem, choose_solver(problem), verifier, hamiltonian, options.hold,
                    warm_starts);
}

void record_verification(const Verification& verified, const Mesh& mesh, Result& result) {
  result.controls = verified.controls;
  result.objective = verified.objective();
  result.burden = verified.burden;
  result.cost = verified.cost;
  result.infections = verified.infections;
  result.host_infections = verified.host_infections;
  result.feasible = verified.feasible();
  result.constraints = verified.constraints;
  result.evidence.constraint_excess = verified.excess;
  result.warnings = verified.solution.warnings();
  result.paths.times = mesh.samples;
  result.paths.states = verified.solution.compartments(mesh.samples);
}

/// Few samples suffice to optimise controls that are held for long, but they may miss an outbreak.
/// The added times have no multipliers.
void follow_the_states(const solve::Solution& solution, Paths& paths) {
  const Vector times =
      solve::refined_if_coarse(solution.trajectory(), paths.states.columns(), paths.times);
  const auto spread = [&](const Matrix& values) {
    if (values.rows() == 0) return values;
    Matrix all(times.size(), values.columns(), Vector(times.size() * values.columns(), NAN));
    for (std::size_t k = 0; k < values.rows(); ++k) {
      const std::size_t row = std::ranges::lower_bound(times, paths.times[k]) - times.begin();
      std::ranges::copy(values.row(k), all.row(row).begin());
    }
    return all;
  };
  if (times == paths.times) return;
  paths = {times, solution.compartments(times), spread(paths.costates),
           spread({paths.hamiltonian.size(), 1, paths.hamiltonian}).column(0),
           spread(paths.switching)};
}

void record_multipliers(const Problem& problem, const MeshSolution& solution,
                        const HamiltonianPath& path, Result& result) {
  Paths& paths = result.paths;
  paths.hamiltonian = path.values;
  paths.costates = Matrix(paths.times.size(), paths.states.columns());
  paths.switching = Matrix(paths.times.size(), result.free.size());
  for (std::size_t k = 0; k < paths.times.size(); ++k) {
    for (std::size_t i = 0; i < problem.compartments.size(); ++i) {
      paths.costates(k, problem.compartments[i]) = solution.costates(k, i);
    }
    std::ranges::fill(paths.switching.row(k), NAN);
    for (std::size_t j = 0; j < problem.controls.size(); ++j) {
      const auto place = std::ranges::find(result.free, problem.controls[j].index);
      paths.switching(k, place - result.free.begin()) = path.slopes(k, j);
    }
  }
  for (std::size_t i = 0; i < result.constraints.size(); ++i) {
    const Vector multipliers = solution.multipliers.column(i);
    const double price =
        std::reduce(multipliers.begin(), multipliers.end()) / problem.constraints[i].scale;
    auto& constraint = result.constraints[i];
    constraint.shadow_price = !result.feasible ? NAN : constraint.binding ? price : 0;
  }
}

void record_evidence(const Problem& problem, const Candidate& best, double gap, Result& result) {
  Evidence& evidence = result.evidence;
  evidence.violation = projected_gradient_norm(problem, best.solution);
  evidence.gap = result.hold > 0 || problem.has_mixed_constraint() ? NAN : gap;
  evidence.mesh_change = best.mesh_change;
  evidence.integration_error =
      std::abs(best.solution.objective - result.objective) / best.solution.objective_scale;
  evidence.intervals = best.mesh.intervals();
  evidence.iterations = best.iterations;
  evidence.start_objectives = best.start_objectives;
}

Result solve_problem(const model::Model& model, const Problem& problem, const Options& options) {
  Result result{
      .free = free_controls(model, options), .method = options.method, .hold = options.hold};
  const ControlVerifier verifier(model, problem, result.free);
  if (problem.controls.empty()) {
    const Mesh mesh = make_mesh(problem, first_mesh(problem, 0).knots, problem.features.is_ode(),
                                linalg::linspace(0, problem.duration, 201));
    const Verification verified = verifier.run(mesh, Matrix(mesh.values(), 0));
    record_verification(verified, mesh, result);
    follow_the_states(verified.solution, result.paths);
    result.converged = true;
    if (!result.feasible) result.failure = unmet_constraints(problem.axis, result);
    return result;
  }
  Hamiltonian hamiltonian(problem);
  const Candidate best = find_optimum(problem, verifier, hamiltonian, options);
  const HamiltonianPath path = hamiltonian.along(best.mesh, best.solution);
  record_verification(best.verified, best.mesh, result);
  record_multipliers(problem, best.solution, path, result);
  record_evidence(problem, best, path.gap, result);
  if (options.hold > 0) follow_the_states(best.verified.solution, result.paths);
  result.arcs = best.arcs;
  check_convergence(problem, best.solution, result);
  return result;
}

}  // namespace

Result optimize(const model::Model& model, const Options& options) {
  check_options(model, options);
  Problem problem = make_problem(model, free_controls(model, options));
  problem.coarse = options.coarse || problem.is_large();
  Result result = solve_problem(model, problem, options);
  if (result.converged || !result.feasible || problem.coarse || options.method == Method::sweep)
    return result;
  problem.coarse = true;  // An answer that is verified to 1% is better than a failure.
  Result retry = solve_problem(model, problem, options);
  const bool is_as_good =
      retry.objective <= result.objective + coarse_tolerance * std::abs(result.objective);
  return retry.converged && is_as_good ? retry : result;
}

}  // namespace episteer::control
