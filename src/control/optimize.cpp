#include "control/optimize.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "control/allowance.hpp"
#include "control/caputo/solver.hpp"
#include "control/horizon.hpp"
#include "control/interior_point/interior_point.hpp"
#include "control/late_start.hpp"
#include "control/multistart.hpp"
#include "control/options.hpp"
#include "control/pontryagin/forward_backward_sweep.hpp"
#include "control/ranges.hpp"
#include "control/shooting/quasi_newton.hpp"
#include "control/uniqueness.hpp"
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
  if (problem.is_large() && problem.constraints.empty() && !problem.free_end)
    return quasi_newton_solver(problem, interior_point_solver);
  return interior_point_solver(problem);
}

/// The nearest that the free controls can come to a guess.
MeshControls project_guess(const Problem& problem, const solve::InputSignal& guess, double hold) {
  const double end = problem.free_end
                         ? std::clamp(guess.times.back(), problem.free_end->low, problem.duration)
                         : problem.duration;
  Vector knots = guess.times;
  std::erase_if(knots, [&](double time) { return time >= end; });
  knots.push_back(end);
  if (problem.free_end) merge_in(knots, {&problem.free_end->fixed_until, 1}, 0);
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
  const Mesh allowed = first_mesh(problem, hold, end);
  return {allowed, resample(own, controls, allowed)};
}

Candidate find_optimum(const Problem& problem, const ControlVerifier& verifier,
                       Hamiltonian& hamiltonian, const Options& options) {
  if (options.method == Method::sweep) {
    const Mesh mesh = sweep_mesh(problem);
    const MeshSolution swept = forward_backward_sweep(problem, mesh);
    return {mesh, swept, verifier.run(mesh, swept.controls), NAN, 0, swept.iterations};
  }
  std::vector<MeshControls> warm_starts;
  for (const auto& guess : options.guesses)
    warm_starts.push_back(project_guess(problem, guess, options.hold));
  return multistart(problem, choose_solver(problem), verifier, hamiltonian, options.hold,
                    warm_starts);
}

void record_verification(const Verification& verified, const Mesh& mesh, Result& result) {
  result.controls = verified.controls;
  result.end = mesh.end();
  result.objective = verified.objective();
  result.burden = verified.burden;
  result.cost = verified.cost;
  result.infections = verified.infections;
  result.host_infections = verified.host_infections;
  result.feasible = verified.feasible();
  result.constraints = verified.constraints;
  result.peaks = verified.peaks;
  result.evidence.constraint_excess = verified.excess;
  result.warnings = verified.solution.warnings();
  result.paths.times = mesh.samples;
  result.paths.states = verified.solution.compartments(mesh.samples);
  result.curves.times = solve::following_times(verified.solution.trajectory(),
                                               result.paths.states.columns(), mesh.samples);
  result.curves.states = verified.solution.compartments(result.curves.times);
}

/// No optimiser refines this mesh, so its samples are made to follow the run.
void record_uncontrolled(const model::Model& model, const ControlVerifier& verifier, Mesh mesh,
                         Result& result) {
  const Matrix no_controls(mesh.values(), 0);
  const Verification first = verifier.run(mesh, no_controls);
  mesh.samples =
      solve::following_times(first.solution.trajectory(), model.compartments.size(), mesh.samples);
  record_verification(model.constraints.empty() ? first : verifier.run(mesh, no_controls), mesh,
                      result);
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
    const std::optional<std::size_t> opposite = problem.constraints[i].merged_into;
    const Vector multipliers = solution.multipliers.column(opposite.value_or(i));
    double price =
        std::reduce(multipliers.begin(), multipliers.end()) / problem.constraints[i].scale;
    auto& constraint = result.constraints[i];
    if (!constraint.equality) price = std::max(opposite ? -price : price, 0.0);
    constraint.shadow_price = !result.feasible ? NAN : constraint.binding ? price : 0;
  }
}

void record_evidence(const Problem& problem, const Candidate& best, double gap, Result& result) {
  Evidence& evidence = result.evidence;
  evidence.violation = projected_gradient_norm(problem, best.solution) + best.offset;
  evidence.slackness = best.solution.slackness;
  if (problem.free_end || !problem.peaks.empty())
    evidence.transversality = best.solution.transversality;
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
  if (problem.controls.empty() && !problem.free_end) {
    const Mesh mesh =
        make_mesh(problem, first_mesh(problem, 0, problem.duration).knots,
                  problem.features.is_ode(), linalg::linspace(0, problem.duration, 201));
    record_uncontrolled(model, verifier, mesh, result);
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
  result.arcs = best.arcs;
  check_convergence(problem, best.mesh, best.solution, result);
  if (result.converged && options.method == Method::newton)
    result.other_optima = has_other_optima(problem, verifier, best, options.hold);
  add_remarks(problem, best.solution, options.coarse, result);
  return result;
}

Result solve_bounded(const model::Model& model, const std::optional<FreeEnd>& end,
                     const Options& options) {
  Problem problem = make_problem(model, free_controls(model, options), end);
  problem.origin = options.origin;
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

}  // namespace

Result optimize(const model::Model& model, const Options& options) {
  if (model.policy_start > 0) return optimize_from_policy_start(model, options);
  check_options(model, options);
  const auto solve = [&](const model::Model& ended, const std::optional<FreeEnd>& end) {
    const ModelSolver bounded = [&](const model::Model& posed, const Options& own) {
      return solve_bounded(posed, end, own);
    };
    const ModelSolver any_range = [&](const model::Model& posed, const Options& own) {
      return within_working_ranges(posed, own, bounded);
    };
    return end ? any_range(ended, options) : with_time_allowance(ended, options, any_range);
  };
  const std::optional<model::Range> end = end_of(model, options);
  return end ? with_best_end(model, *end, options, solve) : solve(model, {});
}

}  // namespace episteer::control
