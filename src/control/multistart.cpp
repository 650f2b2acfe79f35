#include "control/multistart.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "base/random.hpp"
#include "control/mesh/arcs.hpp"
#include "control/mesh/mesh.hpp"
#include "control/mesh/refinement.hpp"

namespace episteer::control {
namespace {

using linalg::Matrix;
using linalg::Vector;

constexpr int most_refinements = 12;
constexpr std::size_t random_starts = 24;
/// Refinement that takes more iterations than this is creeping along a nearly level valley.
constexpr std::size_t laborious = 200;

/// A start that has each control at one share of the way from idle to its far bound in the first
/// half of the time, and at another in the second.
struct Shape {
  double early;
  double late;
};

constexpr std::array shapes{Shape{0.5, 0.5}, Shape{0, 0}, Shape{1, 1}, Shape{1, 0}, Shape{0, 1}};

Matrix start_of(const Shape& shape, const Problem& problem, const Mesh& mesh) {
  Matrix controls(mesh.values(), problem.decisions.size());
  for (std::size_t k = 0; k < controls.rows(); ++k) {
    const double share = time_of_value(mesh, k) < problem.days / 2 ? shape.early : shape.late;
    for (std::size_t j = 0; j < controls.columns(); ++j) {
      const Decision& decision = problem.decisions[j];
      const bool rises = decision.idle < (decision.low + decision.high) / 2;
      controls(k, j) = rises ? std::lerp(decision.low, decision.high, share)
                             : std::lerp(decision.high, decision.low, share);
    }
  }
  return controls;
}

/// Each control at random levels, over a random number of equal periods.
Matrix random_start(const Problem& problem, const Mesh& mesh, Random random) {
  Matrix controls(mesh.values(), problem.decisions.size());
  const std::size_t period = 1 + controls.rows() / (2 + random.below(15));
  for (std::size_t k = 0; k < controls.rows(); ++k) {
    for (std::size_t j = 0; j < controls.columns(); ++j) {
      const Decision& decision = problem.decisions[j];
      const double share = std::clamp(random.uniform(-0.3, 1.3), 0.0, 1.0);
      controls(k, j) =
          k % period == 0 ? decision.low + share * decision.range() : controls(k - 1, j);
    }
  }
  return controls;
}

bool is_better(const Outcome& a, const Outcome& b) {
  return a.feasible() && (!b.feasible() || a.objective() < b.objective());
}

class Search {
 public:
  Search(const Problem& problem, const MeshSolver& solve, const Replay& replay,
         Hamiltonian& hamiltonian, double hold)
      : problem_(problem), solve_(solve), replay_(replay), hamiltonian_(hamiltonian), hold_(hold) {}

  Candidate run(std::span<const Plan> rivals) {
    const auto rival = best_of(rivals);
    const Mesh mesh = first_mesh(problem_, hold_);
    std::vector<Matrix> starts;
    const std::size_t count = problem_.is_large() ? 1 : shapes.size();
    for (const Shape& shape : std::span(shapes).first(count)) {
      starts.push_back(start_of(shape, problem_, mesh));
    }
    for (const Plan& plan : rivals) {
      if (!problem_.is_large()) starts.push_back(resample(plan.mesh, plan.controls, mesh));
    }

    Matrix controls = explore(mesh, starts);
    if (starts_disagree() && problem_.order == 1 && !problem_.coarse) {
      // Weak barriers leave a start nearer to where it is, in a basin that strong ones wash out.
      explore(mesh, starts, Effort::finish);
      starts.clear();
      for (std::size_t i = 0; i < random_starts; ++i)
        starts.push_back(random_start(problem_, mesh, Random(1, i)));
      controls = explore(mesh, starts);
    }

    Candidate best = converge({mesh, controls});
    const bool curved = !std::ranges::all_of(problem_.decisions, &Decision::linear);
    if (curved && hold_ == 0 && !problem_.has_mixed_limit()) escape_local_minimum(best);
    if (rival && is_better(rival->outcome, best.outcome)) outdo(*rival, best);
    best.iterations = iterations_;
    best.start_objectives = start_objectives_;
    return best;
  }

 private:
  struct Rival {
    const Plan* plan;
    Outcome outcome;
  };

  [[nodiscard]] std::optional<Rival> best_of(std::span<const Plan> plans) const {
    std::optional<Rival> best;
    for (const Plan& plan : plans) {
      try {
        Outcome outcome = replay_.run(plan.mesh, plan.controls);
        if (!best || is_better(outcome, best->outcome)) best = {&plan, std::move(outcome)};
      } catch (const ComputeError&) {
        continue;  // A guess that cannot be run is no rival.
      }
    }
    return best;
  }

  [[nodiscard]] bool starts_disagree() const {
    if (start_objectives_.empty()) return false;
    const auto [least, most] = std::ranges::minmax(start_objectives_);
    return most - least > 1e-2 * best_end_->objective_scale;
  }

  /// The controls of the best local optimum that these or any earlier starts lead to.
  Matrix explore(const Mesh& mesh, const std::vector<Matrix>& starts,
                 Effort effort = Effort::explore) {
    std::vector<std::optional<MeshSolution>> ends(starts.size());
    parallel_for(starts.size(), [&](std::size_t i) {
      try {
        ends[i] = solve_(mesh, starts[i], effort);
      } catch (const ComputeError&) {
        ends[i].reset();  // Another start may keep the model within its domain.
      }
    });

    for (const auto& end : ends) {
      if (!end) continue;
      iterations_ += end->iterations;
      if (end->feasible && end->converged) start_objectives_.push_back(end->objective);
      if (!best_end_ || std::pair(!end->feasible, end->objective) <
                            std::pair(!best_end_->feasible, best_end_->objective)) {
        best_end_ = end;
      }
    }
    if (best_end_) return best_end_->controls;
    // The adaptive solver names the quantity at fault and the time.
    (void)replay_.run(mesh, starts[0]);
    throw ComputeError("the optimiser could not integrate the model from any of its starts");
  }

  Candidate finish(Plan plan) {
    MeshSolution solution = solve_(plan.mesh, plan.controls, Effort::finish);
    iterations_ += solution.iterations;
    Outcome outcome = replay_.run(plan.mesh, solution.controls);
    return {std::move(plan.mesh), std::move(solution), std::move(outcome)};
  }

  Candidate converge(Plan plan) {
    Candidate present = finish(std::move(plan));
    present.mesh_change = hold_ > 0 ? 0 : INFINITY;
    const std::size_t first_iteration = iterations_;
    for (int round = 0, setbacks = 0; round < most_refinements; ++round) {
      // A finer mesh may meet a limit that a coarse one cannot, but only by a little.
      if (!(present.solution.feasible && present.solution.converged) && ++setbacks > 2) break;
      const auto mesh = next_mesh(present, iterations_ - first_iteration > laborious);
      if (!mesh) break;
      Candidate next = finish({*mesh, resample(present.mesh, present.solution.controls, *mesh)});
      next.mesh_change = mesh->knots == present.mesh.knots
                             ? present.mesh_change
                             : std::abs(next.solution.objective - present.solution.objective) /
                                   next.solution.objective_scale;
      // A finer mesh that the optimiser cannot master still shows whether J was stable.
      if (!next.solution.converged && present.solution.converged && next.mesh_change < 1e-3) {
        if (problem_.has_mixed_limit()) trim_overshoots(present);
        if (present.outcome.feasible()) {
          present.mesh_change = next.mesh_change;
          break;
        }
      }
      present = std::move(next);
    }
    if (hold_ == 0 && present.solution.converged && present.solution.feasible) {
      present.arcs = find_arcs(problem_, present.mesh, present.solution);
      align_with_arcs(present);
    }
    return present;
  }

  /// A switch between two knots shows as a mixed value, and makes a singular arc ring. With a knot
  /// at each switching time, it does neither.
  void align_with_arcs(Candidate& present) {
    const bool on_path = !std::ranges::all_of(problem_.limits, &Limit::at_end);
    if (present.arcs.size() < 2 || present.mesh.linear || on_path || problem_.order < 1) return;
    const Mesh mesh =
        make_mesh(problem_, knots_for_arcs(problem_, present.mesh, present.arcs), false);
    Candidate aligned = finish({mesh, resample(present.mesh, present.solution.controls, mesh)});
    const double rise = (aligned.outcome.objective() - present.outcome.objective()) /
                        present.solution.objective_scale;
    if (!aligned.solution.converged || !aligned.outcome.feasible() ||
        rise > mesh_tolerance(problem_))
      return;
    aligned.mesh_change = std::max(present.mesh_change, std::abs(rise));
    aligned.arcs = present.arcs;
    for (Arc& arc : aligned.arcs) {
      if (arc.kind != Arc::Kind::singular) continue;
      const double margin = 1e-3 * (arc.to - arc.from);
      const linalg::Matrix& values = aligned.outcome.controls.values;
      arc.first_value = values(interval_at(mesh, arc.from + margin), arc.control);
      arc.last_value = values(interval_at(mesh, arc.to - margin), arc.control);
    }
    present = std::move(aligned);
  }

  /// Nothing if the present mesh will do. A search that is `content` asks less of it.
  std::optional<Mesh> next_mesh(Candidate& present, bool content) {
    const Mesh& mesh = present.mesh;
    Vector knots = mesh.knots;
    const bool stable = present.solution.converged && present.mesh_change < 1e-3;
    if (hold_ == 0 && !(content && stable)) {
      Refinement finer = refine(problem_, hamiltonian_, mesh, present.solution);
      if (present.mesh_change > mesh_tolerance(problem_) || !finer.resolved) knots = finer.knots;
    }
    if (knots == mesh.knots && problem_.has_mixed_limit()) trim_overshoots(present);
    const Outcome& outcome = present.outcome;
    if (knots == mesh.knots && outcome.excess <= 0.3 * limit_tolerance) return {};
    Vector samples = mesh.samples;
    for (const Overshoot& overshoot : outcome.overshoots) samples.push_back(overshoot.time);
    Mesh next = make_mesh(problem_, std::move(knots), mesh.linear, samples);
    if (next.samples == mesh.samples && next.knots == mesh.knots) return {};
    return next;
  }

  /// Where a supply is overdrawn between the samples, easing the controls there is much quicker
  /// than solving again. It stands if it costs J no more than the mesh does.
  void trim_overshoots(Candidate& present) const {
    const Mesh& mesh = present.mesh;
    Matrix controls = present.solution.controls;
    Outcome outcome = present.outcome;
    for (int pass = 0; pass < 8 && !outcome.overshoots.empty(); ++pass) {
      Vector cuts(mesh.values());
      for (const auto [time, excess] : outcome.overshoots) {
        const std::size_t k = interval_at(mesh, time);
        for (const std::size_t i : {k, mesh.linear ? k + 1 : k})
          cuts[i] = std::clamp(1.5 * excess, cuts[i], 1.0);
      }
      for (std::size_t i = 0; i < controls.values().size(); ++i) {
        double& value = controls.values()[i];
        value = std::lerp(value, problem_.decisions[i % controls.columns()].idle,
                          cuts[i / controls.columns()]);
      }
      outcome = replay_.run(mesh, controls);
    }
    const double rise =
        (outcome.objective() - present.outcome.objective()) / present.solution.objective_scale;
    if (outcome.excess <= 0.3 * limit_tolerance && rise <= std::max(1e-4, mesh_tolerance(problem_)))
      present.outcome = std::move(outcome);
  }

  /// If the Hamiltonian is not convex in a control, a value far away may be better than all nearby.
  void escape_local_minimum(Candidate& best) {
    for (int attempt = 0; attempt < 3 && best.solution.feasible; ++attempt) {
      const HamiltonianPath path = hamiltonian_.along(best.mesh, best.solution);
      if (!(path.gap > (problem_.coarse ? gap_tolerance(problem_) : 1e-3))) return;
      const Mesh by_sample{.knots = best.mesh.samples, .linear = true};
      const Mesh mesh = first_mesh(problem_, hold_);
      Candidate other = converge({mesh, resample(by_sample, path.minimisers, mesh)});
      if (!is_better(other.outcome, best.outcome)) return;
      best = std::move(other);
    }
  }

  /// Goes on from a rival, on its own mesh. If that gains nothing, the rival is the optimum.
  void outdo(const Rival& rival, Candidate& best) {
    if (!problem_.coarse || rival.plan->mesh.intervals() < 2 * best.mesh.intervals()) {
      Candidate other = converge(*rival.plan);
      if (is_better(other.outcome, best.outcome)) best = std::move(other);
    }
    if (is_better(rival.outcome, best.outcome)) best.outcome = rival.outcome;
  }

  const Problem& problem_;
  const MeshSolver& solve_;
  const Replay& replay_;
  Hamiltonian& hamiltonian_;
  double hold_;
  std::size_t iterations_ = 0;
  std::vector<double> start_objectives_;
  std::optional<MeshSolution> best_end_;
};

}  // namespace

Candidate search(const Problem& problem, const MeshSolver& solve, const Replay& replay,
                 Hamiltonian& hamiltonian, double hold, std::span<const Plan> rivals) {
  return Search(problem, solve, replay, hamiltonian, hold).run(rivals);
}

}  // namespace episteer::control
