#include "control/verification/convergence_check.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "control/pontryagin/hamiltonian.hpp"
#include "control/verification/trough.hpp"
#include "expr/walk.hpp"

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
  if (!(evidence.violation <= std::max(tolerance, violation_tolerance(problem)))) {
    return fmt::format("Pontryagin's condition is violated by {} of a control's range",
                       percent(evidence.violation));
  }
  if (evidence.gap > gap_tolerance(problem))
    return "other values of the controls give a clearly lower Hamiltonian";
  if (!(evidence.slackness <= gap_tolerance(problem)))
    return "a constraint has a multiplier where it does not bind";
  if (evidence.transversality > violation_tolerance(problem)) {
    return problem.free_end ? "the transversality condition for the end does not hold"
                            : "the multipliers of a peak do not add up to its weight";
  }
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

bool jumps_with_state(const Problem& problem) {
  Nodes terms = problem.rates;
  terms.push_back(problem.running);
  const std::vector<bool> varies = expr::dependents(problem.graph, problem.variables());
  return std::ranges::any_of(expr::reachable(problem.graph, terms), [&](Node node) {
    return varies[node.id] && expr::is_comparison(problem.graph.op(node));
  });
}

/// Sentences, each after a space; or nothing.
std::string likely_cause(const Problem& problem, const Mesh& mesh, const MeshSolution& solution) {
  if (const auto trough = deep_trough(problem, mesh, solution)) {
    return fmt::format(
        " The likely cause is a deep trough: the infected fall to {} {}, and then return. Such a "
        "wave is an artefact of the equations, and its timing is too sensitive to be optimised. "
        "Shorten the horizon, or add a small inflow of imported cases.",
        rounded(trough->value, 1), problem.axis.at(rounded(problem.origin + trough->time, 3)));
  }
  if (!jumps_with_state(problem)) return {};
  return " The likely cause is a condition on the state or the controls, at which a rate or a cost "
         "jumps. Try a smooth term in its place, such as one with tanh, or a constraint.";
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
  std::vector<std::string> binding;
  for (const ConstraintOutcome& constraint : result.constraints) {
    if (constraint.met && constraint.binding) binding.push_back("'" + constraint.name + "'");
    if (constraint.met) continue;
    sentences.push_back(fmt::format(
        "Constraint '{}' reaches {} {}, against {} of {}.", constraint.name,
        rounded(constraint.reached), axis.at(rounded(std::round(100 * constraint.day) / 100)),
        constraint.equality ? "a target" : "a limit", rounded(constraint.limit)));
  }
  if (!binding.empty() && !result.free.empty())
    sentences.push_back(fmt::format("Easing {} might help.", list_in_words(binding)));
  return join(sentences, " ");
}

void check_convergence(const Problem& problem, const Mesh& mesh, const MeshSolution& solution,
                       Result& result) {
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
    result.failure += likely_cause(problem, mesh, solution);
  }
}

void add_remarks(const Problem& problem, const MeshSolution& solution, bool asked_for_coarse,
                 Result& result) {
  if (!result.converged) return;
  note_local_optima(solution.objective_scale, result);
  if (problem.coarse) {
    const char* why = problem.is_large() ? "is large, so it was optimised from one start"
                      : asked_for_coarse ? "was optimised"
                                         : "is hard, so it was optimised";
    result.notes.push_back(
        fmt::format("This problem {} on a coarse mesh: J may be about 1% above the optimum.", why));
  }
  if (result.other_optima) {
    result.notes.emplace_back(
        "The optimum is not unique: clearly different controls give the same J, to five digits. "
        "These are one choice; a small quadratic cost would single one out.");
    // Along a level valley the Legendre-Clebsch quantity is 0, and its sign is noise.
    for (Arc& arc : result.arcs) {
      if (arc.legendre_clebsch == false) arc.legendre_clebsch.reset();
    }
  }
  if (std::ranges::any_of(result.arcs,
                          [](const Arc& arc) { return arc.legendre_clebsch == false; })) {
    result.warnings.emplace_back(
        "A singular arc fails the generalised Legendre-Clebsch condition, so it may not be "
        "optimal.");
  }
}

}  // namespace episteer::control
