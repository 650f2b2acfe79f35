#include "control/verification/convergence_check.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "control/pontryagin/hamiltonian.hpp"

namespace episteer::control {
namespace {

std::string percent(double share) { return rounded(100 * share, 2) + "%"; }

/// Why the result cannot be called optimal; empty if it can.
std::string failed_check(const Problem& problem, const MeshSolution& solution,
                         const Result& result) {
  const Evidence& evidence = result.evidence;
  const bool swept = result.method == Method::sweep;
  if (swept && std::isnan(evidence.violation)) {
    return "its fixed steps blew up, as they do in a stiff model";
  }
  if (!solution.converged) {
    return fmt::format("its controls had not settled after {}",
                       counted(evidence.iterations, "iteration"));
  }
  if (!result.feasible)
    return "it ended outside a constraint. " + unmet_constraints(problem.axis, result);
  // The sweep's J comes from the trapezoidal rule, and it stops short by design.
  const double tolerance = swept || problem.coarse ? coarse_tolerance : convergence_tolerance;
  constexpr double coarse_violation = 0.05;
  if (!(evidence.violation <= (problem.coarse ? coarse_violation : tolerance))) {
    return fmt::format("Pontryagin's condition is violated by {} of a control's range",
                       percent(evidence.violation));
  }
  if (evidence.gap > gap_tolerance(problem))
    return "other values of the controls give a clearly lower Hamiltonian";
  if (std::isinf(evidence.mesh_change)) return "its mesh was too large to be refined";
  if (evidence.mesh_change > tolerance) {
    return fmt::format("J still changed by {} on the finest mesh", percent(evidence.mesh_change));
  }
  if (!(evidence.integration_error <= tolerance)) {
    return fmt::format("its J and the adaptive solver's differ by {}",
                       percent(evidence.integration_error));
  }
  return {};
}

void note_local_optima(double scale, Result& result) {
  const auto& ends = result.evidence.start_objectives;
  if (ends.empty()) return;
  const auto [least, most] = std::ranges::minmax(ends);
  if (most - least < coarse_tolerance * scale) return;
  result.notes.push_back(fmt::format(
      "The problem has several local optima: {} led to values of J from {} to {} on the first "
      "mesh. The lowest was refined; a still lower one may exist.",
      counted(ends.size(), "start"), rounded(least, 4), rounded(most, 4)));
}

}  // namespace

std::string unmet_constraints(const TimeAxis& axis, const Result& result) {
  std::vector<std::string> sentences;
  for (const ConstraintOutcome& constraint : result.constraints) {
    if (constraint.met) continue;
    sentences.push_back(fmt::format("Constraint '{}' reaches {} {}, against a limit of {}.",
                                    constraint.name, rounded(constraint.reached),
                                    axis.at(rounded(std::round(100 * constraint.day) / 100)),
                                    rounded(constraint.limit)));
  }
  return join(sentences, " ");
}

void check_convergence(const Problem& problem, const MeshSolution& solution, Result& result) {
  if (solution.converged && !solution.feasible && !result.feasible) {
    result.failure = "No controls were found that meet the constraints. These come nearest: " +
                     unmet_constraints(problem.axis, result);
    return;
  }
  const std::string reason = failed_check(problem, solution, result);
  result.converged = reason.empty();
  if (!result.converged) {
    result.failure = fmt::format("The {} did not converge: {}{}",
                                 result.method == Method::sweep ? "sweep" : "optimiser", reason,
                                 reason.ends_with('.') ? "" : ".");
    return;
  }
  note_local_optima(solution.objective_scale, result);
  if (problem.coarse) {
    result.notes.push_back(
        fmt::format("This problem is {} on a coarse mesh: J may be about 1% above the optimum.",
                    problem.is_large() ? "large, so it was optimised from one start"
                                       : "hard, so it was optimised"));
  }
  if (std::ranges::any_of(result.arcs,
                          [](const Arc& arc) { return arc.legendre_clebsch == false; })) {
    result.warnings.emplace_back(
        "A singular arc fails the generalised Legendre-Clebsch condition, so it may not be "
        "optimal.");
  }
}

}  // namespace episteer::control
