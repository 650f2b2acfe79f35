#include "control/caputo/solver.hpp"

#include <algorithm>

#include "control/caputo/augmented_lagrangian.hpp"
#include "control/caputo/projected_lbfgs.hpp"
#include "control/caputo/samples.hpp"
#include "episteer/error.hpp"

namespace episteer::control {
namespace caputo {
namespace {

using linalg::Matrix;
using linalg::Vector;

constexpr int most_rounds = 40;
constexpr double rough_violation = 1e-3;
constexpr double leeway = 10;  ///< On the steps' errors, before a solution is worth finding anew.

struct Targets {
  DescentOptions descent;
  double excess = 1;
  double slack = 1;
  int most_refinements;
  double violation = rough_violation;  ///< The most that still counts as converged.
};

Targets targets_for(const Problem& problem, Effort effort) {
  if (problem.coarse && problem.limits.empty()) {
    const bool explores = effort == Effort::explore;
    return {.descent = {.tolerance = explores ? 0.04 : 0.005,
                        .least_gain = explores ? 3e-3 : 1e-3,
                        .most_iterations = 300},
            .most_refinements = explores ? 0 : 1,
            .violation = 0.04};
  }
  if (effort == Effort::explore) {
    return {.descent = {.tolerance = rough_violation, .least_gain = 1e-5, .most_iterations = 200},
            .excess = 1e-2,
            .slack = 1e-3,
            .most_refinements = 0};
  }
  // On a singular arc, ripples in a control hardly show in the slope.
  const bool may_be_singular = std::ranges::any_of(problem.decisions, &Decision::linear);
  const double tolerance = !problem.limits.empty() ? 3e-4 : may_be_singular ? 1e-7 : 2e-5;
  return {.descent = {.tolerance = tolerance, .least_gain = 0, .most_iterations = 1000},
          .excess = 2e-5,
          .slack = 6e-5,
          .most_refinements = 3};
}

Vector flattened(const Matrix& matrix) { return {matrix.values().begin(), matrix.values().end()}; }

Matrix per_day(Matrix integrals, const Mesh& mesh) {
  for (std::size_t k = 0; k < integrals.rows(); ++k) {
    for (double& value : integrals.row(k)) value /= mesh.weight(k);
  }
  return integrals;
}

class Optimizer {
 public:
  Optimizer(const Problem& problem, const Mesh& mesh, solve::caputo::System system,
            Lagrangian lagrangian)
      : problem_(&problem),
        mesh_(&mesh),
        scheme_(std::move(system), problem, mesh),
        lagrangian_(std::move(lagrangian)) {
    for (std::size_t k = 0; k < mesh.values(); ++k) {
      for (const Decision& decision : problem.decisions) {
        box_.low.push_back(decision.low);
        box_.high.push_back(decision.high);
      }
    }
  }

  /// The steps are chosen for the guess, so they are checked again under the optimum.
  MeshSolution solve(const Matrix& guess, const Targets& targets) {
    scheme_.refine(guess);
    MeshSolution solution = meet_limits(guess, targets);
    for (int k = 0; k < targets.most_refinements && scheme_.refine(solution.controls, leeway);
         ++k) {
      solution = meet_limits(solution.controls, targets);
    }
    return solution;
  }

 private:
  struct Evaluation {
    Run run;
    Penalty::Terms terms;
    Adjoint adjoint;
  };

  MeshSolution meet_limits(const Matrix& guess, const Targets& targets) {
    Evaluation found = require(flattened(guess), Penalty(*problem_, scheme_, 1));
    Penalty penalty(*problem_, scheme_, found.run.objective_scale);
    const Objective objective = [&](std::span<const double> point) {
      return probe(point, penalty);
    };
    const double finest = targets.descent.tolerance;
    DescentOptions options = targets.descent;
    if (!problem_->limits.empty()) options.tolerance = rough_violation;

    for (int round = 1;; ++round) {
      const Descent descent = descend(objective, box_, flattened(found.run.controls), options);
      iterations_ += descent.iterations;
      found = require(descent.point, penalty);
      const double shortfall =
          std::max(found.terms.excess / targets.excess, found.terms.slack / targets.slack);
      const bool settled = shortfall <= 1 && options.tolerance == finest;
      if (settled || penalty.exhausted() || round == most_rounds) {
        MeshSolution solution = describe(found);
        solution.feasible = found.terms.excess <= targets.excess;
        solution.converged = solution.feasible ? settled && descent.violation <= targets.violation
                                               : penalty.exhausted();
        return solution;
      }
      penalty.update(found.run);
      // While the multipliers are still far off, a rough minimum will do.
      options.tolerance = std::clamp(shortfall * finest / 2, finest, options.tolerance);
    }
  }

  std::optional<Evaluation> evaluate(std::span<const double> point, const Penalty& penalty) {
    Matrix controls(mesh_->values(), problem_->controls.size(), {point.begin(), point.end()});
    std::optional<Run> run = run_forward(scheme_, lagrangian_, std::move(controls));
    if (!run) return {};
    Penalty::Terms terms = penalty.terms(*run);
    std::optional<Adjoint> adjoint = run_backward(scheme_, lagrangian_, *run, terms.multipliers);
    if (!adjoint) return {};
    Evaluation found{std::move(*run), std::move(terms), std::move(*adjoint)};
    prefer_idleness(1e-6 * penalty.objective_scale(), found);
    if (problem_->coarse) overlook_trifles(1e-2 * penalty.objective_scale(), found.adjoint);
    return found;
  }

  /// A coarse problem is solved to about this much of J, so a value that could hardly gain its
  /// share of that need not settle.
  void overlook_trifles(double allowance, Adjoint& adjoint) const {
    const std::vector<Decision>& decisions = problem_->decisions;
    for (std::size_t k = 0; k < mesh_->values(); ++k) {
      const double share = allowance * mesh_->weight(k) / problem_->days / decisions.size();
      for (std::size_t j = 0; j < decisions.size(); ++j)
        adjoint.gradient_scales(k, j) += share / (decisions[j].range() * decisions[j].range());
    }
  }

  /// Where J is indifferent to a control that costs nothing, a slight pull takes it to idle.
  void prefer_idleness(double strength, Evaluation& found) const {
    for (std::size_t j = 0; j < problem_->decisions.size(); ++j) {
      const Decision& decision = problem_->decisions[j];
      for (std::size_t k = 0; decision.costless && k < mesh_->values(); ++k) {
        const double curvature =
            strength * mesh_->weight(k) / problem_->days / (decision.range() * decision.range());
        const double offset = found.run.controls(k, j) - decision.idle;
        found.terms.value += curvature * offset * offset / 2;
        found.adjoint.gradient(k, j) += curvature * offset;
        found.adjoint.gradient_scales(k, j) += curvature;
      }
    }
  }

  Evaluation require(std::span<const double> point, const Penalty& penalty) {
    std::optional<Evaluation> found = evaluate(point, penalty);
    if (!found) throw ComputeError("the objective or its derivative is not a finite number");
    return std::move(*found);
  }

  std::optional<Probe> probe(std::span<const double> point, const Penalty& penalty) {
    const std::optional<Evaluation> found = evaluate(point, penalty);
    if (!found) return {};
    const auto& [run, terms, adjoint] = *found;
    return Probe{run.objective + terms.value, run.objective_scale + std::abs(terms.value),
                 flattened(adjoint.gradient), flattened(adjoint.gradient_scales)};
  }

  [[nodiscard]] MeshSolution describe(const Evaluation& found) const {
    const auto& [run, terms, adjoint] = found;
    return {.controls = run.controls,
            .objective = run.objective,
            .objective_scale = run.objective_scale,
            .iterations = iterations_,
            .slopes = per_day(adjoint.gradient, *mesh_),
            .slope_scales = per_day(adjoint.gradient_scales, *mesh_),
            .states = sample_states(scheme_, run.states, problem_->initial, mesh_->samples),
            .costates =
                sample_costates(scheme_, adjoint.costates, mesh_->samples, limits_path(*problem_)),
            .multipliers = gather_multipliers(scheme_, terms.multipliers, mesh_->samples)};
  }

  const Problem* problem_;
  const Mesh* mesh_;
  Scheme scheme_;
  Lagrangian lagrangian_;
  Box box_;
  std::size_t iterations_ = 0;
};

}  // namespace
}  // namespace caputo

MeshSolver caputo_solver(const Problem& problem) {
  return [&problem, system = caputo::system_of(problem), lagrangian = caputo::Lagrangian(problem)](
             const Mesh& mesh, const linalg::Matrix& guess, Effort effort) {
    return caputo::Optimizer(problem, mesh, system, lagrangian)
        .solve(guess, caputo::targets_for(problem, effort));
  };
}

}  // namespace episteer::control
