#include "control/multistart.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/random.hpp"
#include "control/pontryagin/arcs.hpp"
#include "control/refinement.hpp"
#include "control/verification/trough.hpp"

namespace episteer::control {
namespace {

// These values are our own choices; the counts bound the time that a hard problem takes.
constexpr int most_refinements = 12, most_failed_meshes = 2, most_escapes = 3, most_trims = 8;
constexpr std::size_t random_starts = 24;  ///< Oscillating epidemics have many local optima.
constexpr double hopeless_decades = 50;    ///< Past a trough so deep, random starts lead nowhere.
/// Refinement that takes more iterations than this is in a nearly level valley of J.
constexpr std::size_t slow_refinement = 200;
constexpr double aimed_excess = 0.3 * feasibility_tolerance;  ///< It leaves a margin.

/// A start that has each control at one share of its range in the first half of the time, and at
/// another in the second. Shares are measured from the bound that is nearer to `off`.
struct Shape {
  double early;
  double late;
};

constexpr std::array shapes{Shape{0.5, 0.5}, Shape{0, 0}, Shape{1, 1}, Shape{1, 0}, Shape{0, 1}};

MeshControls start_of(const Shape& shape, const Problem& problem, const Mesh& mesh) {
  Matrix controls(mesh.values(), problem.controls.size());
  for (std::size_t k = 0; k < controls.rows(); ++k) {
    const double share = time_of_value(mesh, k) < mesh.end() / 2 ? shape.early : shape.late;
    for (std::size_t j = 0; j < controls.columns(); ++j) {
      const ControlVariable& variable = problem.controls[j];
      const bool rises = variable.off < (variable.low + variable.high) / 2;
      controls(k, j) = rises ? std::lerp(variable.low, variable.high, share)
                             : std::lerp(variable.high, variable.low, share);
    }
  }
  return {mesh, controls};
}

/// Each control at random levels, over a random number of equal periods.
MeshControls random_start(const Problem& problem, const Mesh& mesh, Random random) {
  Matrix controls(mesh.values(), problem.controls.size());
  const std::size_t period = 1 + controls.rows() / (2 + random.below(15));
  for (std::size_t k = 0; k < controls.rows(); ++k) {
    for (std::size_t j = 0; j < controls.columns(); ++j) {
      const ControlVariable& variable = problem.controls[j];
      const double share = std::clamp(random.uniform(-0.3, 1.3), 0.0, 1.0);
      controls(k, j) =
          k % period == 0 ? variable.low + share * variable.range() : controls(k - 1, j);
    }
  }
  return {mesh, controls};
}

bool is_better(const Verification& a, const Verification& b) {
  return a.feasible() && (!b.feasible() || a.objective() < b.objective());
}

/// The largest difference between two sets of controls on one mesh, as a share of a range.
double distance(const Problem& problem, const Matrix& a, const Matrix& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.values().size(); ++i) {
    largest = std::max(largest, std::abs(a.values()[i] - b.values()[i]) /
                                    problem.controls[i % a.columns()].range());
  }
  return largest;
}

struct Multistart {
  const Problem& problem;
  const MeshSolver& solve;
  const ControlVerifier& verifier;
  Hamiltonian& hamiltonian;
  double hold;
  std::size_t iterations = 0;
  std::vector<double> start_objectives;
  std::optional<MeshSolution> best_start;
  Mesh best_mesh;  ///< That of `best_start`.

  Candidate run(std::span<const MeshControls> warm_starts) {
    const auto warm = best_of(warm_starts);
    std::vector<MeshControls> starts = first_starts(warm_starts);
    solve_from(starts);
    if ((starts_disagree() || !best_start->feasible) && problem.features.is_ode() &&
        !problem.coarse) {
      // A strong barrier can push a start out of a narrow basin; `full` begins with a weak one.
      solve_from(starts, Accuracy::full);
      starts.clear();
      const auto trough = deep_trough(problem, best_mesh, *best_start);
      for (std::size_t i = 0; i < random_starts && !(trough && trough->decades > hopeless_decades);
           ++i)
        starts.push_back(random_start(problem, best_mesh, Random(1, i)));
      solve_from(starts);
    }

    Candidate best = refine_until_stable({best_mesh, best_start->controls});
    const bool nonlinear = !std::ranges::all_of(problem.controls, &ControlVariable::linear);
    if (nonlinear && hold == 0 && !problem.has_mixed_constraint()) escape_local_minimum(best);
    if (warm && is_better(warm->verified, best.verified)) try_warm_start(*warm, best);
    best.iterations = iterations;
    best.start_objectives = start_objectives;
    return best;
  }

  [[nodiscard]] std::vector<MeshControls> first_starts(
      std::span<const MeshControls> warm_starts) const {
    const std::optional<FreeEnd>& end = problem.free_end;
    const Mesh mesh = first_mesh(problem, hold, end ? end->guess : problem.duration);
    std::vector<MeshControls> starts{start_of(shapes[0], problem, mesh)};
    if (problem.is_large()) return starts;
    for (const Shape& shape : std::span(shapes).subspan(1))
      starts.push_back(start_of(shape, problem, mesh));
    for (const MeshControls& start : warm_starts) {
      const Mesh own = first_mesh(problem, hold, start.mesh.end());
      starts.push_back({own, resample(start.mesh, start.controls, own)});
    }
    if (!end) return starts;
    for (const double share : {0.01, 0.2, 0.9}) {
      const Mesh other = first_mesh(problem, hold, std::lerp(end->low, end->high, share));
      starts.push_back(start_of(shapes[0], problem, other));
    }
    return starts;
  }

  struct WarmStart {
    const MeshControls* start;
    Verification verified;
  };

  [[nodiscard]] std::optional<WarmStart> best_of(std::span<const MeshControls> starts) const {
    std::optional<WarmStart> best;
    for (const MeshControls& start : starts) {
      try {
        Verification verified = verifier.run(start.mesh, start.controls);
        if (!best || is_better(verified, best->verified)) best = {&start, std::move(verified)};
      } catch (const ComputeError&) {
        continue;  // A guess that cannot be run is no warm start.
      }
    }
    return best;
  }

  [[nodiscard]] bool starts_disagree() const {
    if (start_objectives.empty()) return false;
    const auto [least, most] = std::ranges::minmax(start_objectives);
    return most - least > coarse_tolerance * best_start->objective_scale;
  }

  /// Keeps the best local optimum that these or any earlier starts lead to.
  void solve_from(const std::vector<MeshControls>& starts, Accuracy accuracy = Accuracy::rough) {
    std::vector<std::optional<MeshSolution>> solutions(starts.size());
    Progress progress(starts.size() > 1 ? "Trying starts" : "", starts.size());
    parallel_for(starts.size(), [&](std::size_t i) {
      try {
        solutions[i] = solve(starts[i].mesh, starts[i].controls, accuracy);
      } catch (const ComputeError&) {
        solutions[i].reset();  // Another start may keep the model within its domain.
      }
      progress.advance();
    });

    for (std::size_t i = 0; i < starts.size(); ++i) {
      const std::optional<MeshSolution>& solution = solutions[i];
      if (!solution) continue;
      iterations += solution->iterations;
      if (solution->feasible && solution->converged)
        start_objectives.push_back(solution->objective);
      if (!best_start || std::pair(!solution->feasible, solution->objective) <
                             std::pair(!best_start->feasible, best_start->objective)) {
        best_start = solution;
        best_mesh = stretched(problem, starts[i].mesh, solution->end);
      }
    }
    if (best_start) return;
    // The adaptive solver names the quantity at fault and the time.
    (void)verifier.run(starts[0].mesh, starts[0].controls);
    throw ComputeError("the optimiser could not integrate the model from any of its starts");
  }

  Candidate solve_fully(const MeshControls& start) {
    Candidate candidate = solve_on(problem, solve, verifier, start);
    iterations += candidate.solution.iterations;
    return candidate;
  }

  Candidate refine_until_stable(const MeshControls& start) {
    Candidate current = solve_fully(start);
    current.mesh_change = hold > 0 ? 0 : INFINITY;
    const std::size_t first_iteration = iterations;
    Progress progress("Refining the mesh", most_refinements);
    for (int round = 0, failures = 0; round < most_refinements; ++round, progress.advance()) {
      // A finer mesh may meet a constraint that a coarse one cannot, but only by a little.
      if (!(current.solution.feasible && current.solution.converged) &&
          ++failures > most_failed_meshes)
        break;
      const auto mesh = next_mesh(current, iterations - first_iteration > slow_refinement);
      if (!mesh) break;
      Candidate next =
          solve_fully({*mesh, resample(current.mesh, current.solution.controls, *mesh)});
      next.mesh_change = mesh->knots == current.mesh.knots
                             ? current.mesh_change
                             : std::abs(next.solution.objective - current.solution.objective) /
                                   next.solution.objective_scale;
      // A finer mesh on which the optimiser fails still shows whether J was stable.
      const bool stable = next.mesh_change < convergence_tolerance;
      if (!next.solution.converged && current.solution.converged && stable) {
        if (problem.has_mixed_constraint()) trim_overshoots(current);
        if (current.verified.feasible()) {
          current.mesh_change = next.mesh_change;
          break;
        }
      }
      current = std::move(next);
    }
    if (hold == 0 && current.solution.converged && current.solution.feasible) {
      current.arcs = find_arcs(problem, current.mesh, current.solution);
      align_with_arcs(current);
    }
    return current;
  }

  /// A switch between two knots shows as a value between the bounds, and makes a singular arc
  /// oscillate. With a knot at each switching time, it does neither.
  void align_with_arcs(Candidate& current) {
    if (current.arcs.size() < 2 || current.mesh.linear) return;
    if (problem.has_path_constraint() || problem.features.is_fractional()) return;
    const Mesh mesh =
        make_mesh(problem, knots_for_arcs(problem, current.mesh, current.arcs), false);
    Candidate aligned =
        solve_fully({mesh, resample(current.mesh, current.solution.controls, mesh)});
    const double rise = (aligned.verified.objective() - current.verified.objective()) /
                        current.solution.objective_scale;
    if (!aligned.solution.converged || !aligned.verified.feasible() ||
        rise > mesh_tolerance(problem))
      return;
    aligned.mesh_change = std::max(current.mesh_change, std::abs(rise));
    aligned.arcs = current.arcs;
    for (Arc& arc : aligned.arcs) {
      for (double* time : {&arc.from, &arc.to}) {
        const auto knot = std::ranges::lower_bound(mesh.knots, *time - 1e-6 * mesh.end());
        if (problem.free_end) *time = aligned.mesh.knots[knot - mesh.knots.begin()];
      }
      if (arc.kind != Arc::Kind::singular) continue;
      const double margin = 1e-3 * (arc.to - arc.from);
      const Matrix& values = aligned.verified.controls.values;
      arc.first_value = values(interval_at(aligned.mesh, arc.from + margin), arc.control);
      arc.last_value = values(interval_at(aligned.mesh, arc.to - margin), arc.control);
    }
    current = std::move(aligned);
  }

  /// Nothing if the present mesh will do. If `is_slow`, `convergence_tolerance` is enough.
  std::optional<Mesh> next_mesh(Candidate& current, bool is_slow) {
    const Mesh& mesh = current.mesh;
    Vector knots = mesh.knots;
    const bool stable = current.solution.converged && current.mesh_change < convergence_tolerance;
    if (hold == 0 && !(is_slow && stable)) {
      Refinement finer = refine(problem, hamiltonian, mesh, current.solution);
      if (current.mesh_change > mesh_tolerance(problem) || !finer.resolved) knots = finer.knots;
    }
    if (knots == mesh.knots && problem.has_mixed_constraint()) trim_overshoots(current);
    const Verification& verified = current.verified;
    if (knots == mesh.knots && std::max(verified.excess, verified.peak_excess) <= aimed_excess)
      return {};
    Vector samples = mesh.samples;
    for (const Overshoot& overshoot : verified.overshoots) samples.push_back(overshoot.time);
    Mesh next = make_mesh(problem, std::move(knots), mesh.linear, samples);
    if (next.samples == mesh.samples && next.knots == mesh.knots) return {};
    return next;
  }

  /// Where a mixed constraint is violated between the samples, moving the controls towards `off`
  /// is much quicker than solving again. It must cost little J.
  void trim_overshoots(Candidate& current) const {
    const Mesh& mesh = current.mesh;
    Matrix controls = current.solution.controls;
    Verification verified = current.verified;
    for (int pass = 0; pass < most_trims && !verified.overshoots.empty(); ++pass) {
      Vector cuts(mesh.values());
      for (const auto [time, excess] : verified.overshoots) {
        const std::size_t k = interval_at(mesh, time);
        for (const std::size_t i : {k, mesh.linear ? k + 1 : k})
          cuts[i] = std::clamp(1.5 * excess, cuts[i], 1.0);
      }
      for (std::size_t i = 0; i < controls.values().size(); ++i) {
        double& value = controls.values()[i];
        value = std::lerp(value, problem.controls[i % controls.columns()].off,
                          cuts[i / controls.columns()]);
      }
      verified = verifier.run(mesh, controls);
    }
    const double rise =
        (verified.objective() - current.verified.objective()) / current.solution.objective_scale;
    if (verified.excess <= aimed_excess && rise <= std::max(1e-4, mesh_tolerance(problem)))
      adopt(controls, verified, current);
  }

  /// Takes other controls on the candidate's mesh, if they are so near to its own that its costates
  /// and its evidence hold for them too.
  void adopt(const Matrix& controls, const Verification& verified, Candidate& candidate) const {
    const double offset = distance(problem, controls, candidate.solution.controls);
    if (offset > violation_tolerance(problem) / 2) return;
    candidate.offset = offset;
    candidate.verified = verified;
  }

  /// If the Hamiltonian is not convex in a control, a value far away may be better than all nearby.
  void escape_local_minimum(Candidate& best) {
    for (int attempt = 0; attempt < most_escapes && best.solution.feasible; ++attempt) {
      const HamiltonianPath path = hamiltonian.along(best.mesh, best.solution);
      if (!(path.gap > (problem.coarse ? gap_tolerance(problem) : convergence_tolerance))) return;
      const Mesh by_sample{.knots = best.mesh.samples, .linear = true};
      const Mesh mesh = first_mesh(problem, hold, best.mesh.end());
      Candidate other = refine_until_stable({mesh, resample(by_sample, path.minimisers, mesh)});
      if (!is_better(other.verified, best.verified)) return;
      best = std::move(other);
    }
  }

  /// Optimises from a warm start, on its own mesh. A coarse problem has no time for a fine mesh,
  /// unless there is clearly something to gain.
  void try_warm_start(const WarmStart& warm, Candidate& best) {
    const auto gain = [&] {
      if (!best.verified.feasible()) return HUGE_VAL;
      return (best.verified.objective() - warm.verified.objective()) /
             best.solution.objective_scale;
    };
    const bool is_fine = warm.start->mesh.intervals() >= 2 * best.mesh.intervals();
    if (problem.coarse && is_fine && gain() < coarse_tolerance) return;
    Candidate other = refine_until_stable(*warm.start);
    const bool is_sound = other.solution.converged || gain() > mesh_tolerance(problem);
    if (is_sound && is_better(other.verified, best.verified)) best = std::move(other);
    if (gain() <= 0 || gain() > mesh_tolerance(problem) || problem.free_end) return;
    // The start is optimal already, and the barrier has kept the optimiser a hair from it.
    Candidate same = solve_fully(*warm.start);
    same.mesh_change = std::max(best.mesh_change, gain());
    if (hold == 0) same.arcs = find_arcs(problem, same.mesh, same.solution);
    adopt(warm.start->controls, warm.verified, same);
    if (same.solution.converged && is_better(same.verified, best.verified)) best = std::move(same);
  }
};

}  // namespace

Candidate solve_on(const Problem& problem, const MeshSolver& solve, const ControlVerifier& verifier,
                   const MeshControls& start) {
  MeshSolution solution = solve(start.mesh, start.controls, Accuracy::full);
  Mesh mesh = stretched(problem, start.mesh, solution.end);
  Verification verified = verifier.run(mesh, solution.controls);
  return {std::move(mesh), std::move(solution), std::move(verified)};
}

Candidate multistart(const Problem& problem, const MeshSolver& solve,
                     const ControlVerifier& verifier, Hamiltonian& hamiltonian, double hold,
                     std::span<const MeshControls> warm_starts) {
  return Multistart{problem, solve, verifier, hamiltonian, hold}.run(warm_starts);
}

}  // namespace episteer::control
