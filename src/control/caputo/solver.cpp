#include "control/caputo/solver.hpp"

#include <algorithm>

#include "control/caputo/augmented_lagrangian.hpp"
#include "control/caputo/samples.hpp"
#include "episteer/error.hpp"
#include "numerics/optim/projected_lbfgs.hpp"

namespace episteer::control {
namespace caputo {
namespace {

constexpr int most_rounds = 40;
constexpr double rough_violation = 1e-3;
constexpr double leeway = 10;  ///< On the steps' errors, before a solution is worth finding anew.

struct Tolerances {
  optim::LbfgsOptions descent;
  double excess = 1;
  double complementarity = 1;
  int most_refinements;
  double violation = rough_violation;  ///< The most that still counts as converged.
};

Tolerances tolerances_for(const Problem& problem, Accuracy accuracy) {
  if (problem.coarse && problem.constraints.empty()) {
    const bool explores = accuracy == Accuracy::rough;
    return {.descent = {.tolerance = explores ? 0.04 : 0.005,
                        .least_gain = explores ? 3e-3 : 1e-3,
                        .most_iterations = 300},
            .most_refinements = explores ? 0 : 1,
            .violation = 0.04};
  }
  if (accuracy == Accuracy::rough) {
    return {.descent = {.tolerance = rough_violation, .least_gain = 1e-5, .most_iterations = 200},
            .excess = 1e-2,
            .complementarity = 1e-3,
            .most_refinements = 0};
  }
  // On a singular arc, ripples in a control hardly show in the slope.
  const bool may_be_singular = std::ranges::any_of(problem.controls, &ControlVariable::linear);
  const double tolerance = !problem.constraints.empty() ? 3e-4 : may_be_singular ? 1e-7 : 2e-5;
  return {.descent = {.tolerance = tolerance, .least_gain = 0, .most_iterations = 1000},
          .excess = 2e-5,
          .complementarity = 6e-5,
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
      for (const ControlVariable& variable : problem.controls) {
        lower_.push_back(variable.low);
        upper_.push_back(variable.high);
      }
    }
  }

  /// The steps are chosen for the guess, so they are checked again under the optimum.
  MeshSolution solve(const Matrix& guess, const Tolerances& tolerances) {
    scheme_.refine(guess);
    MeshSolution solution = method_of_multipliers(guess, tolerances);
    for (int k = 0; k < tolerances.most_refinements && scheme_.refine(solution.controls, leeway);
         ++k) {
      solution = method_of_multipliers(solution.controls, tolerances);
    }
    return solution;
  }

 private:
  struct Iterate {
    Run run;
    AugmentedLagrangian::Terms terms;
    Adjoint adjoint;
  };

  MeshSolution method_of_multipliers(const Matrix& guess, const Tolerances& tolerances) {
    Iterate found = require(flattened(guess), AugmentedLagrangian(*problem_, scheme_, 1));
    AugmentedLagrangian augmented(*problem_, scheme_, found.run.objective_scale);
    const optim::SmoothObjective objective = [&](std::span<const double> point) {
      return value_and_gradient(point, augmented);
    };
    const double finest = tolerances.descent.tolerance;
    optim::LbfgsOptions options = tolerances.descent;
    if (!problem_->constraints.empty()) options.tolerance = rough_violation;

    for (int round = 1;; ++round) {
      const auto descent =
          optim::projected_lbfgs(objective, lower_, upper_, flattened(found.run.controls), options);
      iterations_ += descent.iterations;
      found = require(descent.point, augmented);
      const double shortfall = std::max(found.terms.excess / tolerances.excess,
                                        found.terms.complementarity / tolerances.complementarity);
      const bool settled = shortfall <= 1 && options.tolerance == finest;
      if (settled || augmented.exhausted() || round == most_rounds) {
        MeshSolution solution = describe(found);
        solution.feasible = found.terms.excess <= tolerances.excess;
        solution.converged = solution.feasible
                                 ? settled && descent.violation <= tolerances.violation
                                 : augmented.exhausted();
        return solution;
      }
      augmented.update(found.run);
      // While the multipliers are still far off, a rough minimum will do.
      options.tolerance = std::clamp(shortfall * finest / 2, finest, options.tolerance);
    }
  }

  std::optional<Iterate> evaluate(std::span<const double> point,
                                  const AugmentedLagrangian& augmented) {
    Matrix controls(mesh_->values(), problem_->controls.size(), {point.begin(), point.end()});
    std::optional<Run> run = run_forward(scheme_, lagrangian_, std::move(controls));
    if (!run) return {};
    AugmentedLagrangian::Terms terms = augmented.terms(*run);
    std::optional<Adjoint> adjoint = run_backward(scheme_, lagrangian_, *run, terms.multipliers);
    if (!adjoint) return {};
    Iterate found{std::move(*run), std::move(terms), std::move(*adjoint)};
    add_proximal_term(1e-6 * augmented.objective_scale(), found);
    if (problem_->coarse) floor_gradient_scales(1e-2 * augmented.objective_scale(), found.adjoint);
    return found;
  }

  /// A coarse problem is solved to about this much of J, so a value that could hardly gain its
  /// share of that need not settle.
  void floor_gradient_scales(double allowance, Adjoint& adjoint) const {
    const std::vector<ControlVariable>& controls = problem_->controls;
    for (std::size_t k = 0; k < mesh_->values(); ++k) {
      const double share = allowance * mesh_->weight(k) / problem_->days / controls.size();
      for (std::size_t j = 0; j < controls.size(); ++j)
        adjoint.gradient_scales(k, j) += share / (controls[j].range() * controls[j].range());
    }
  }

  /// Where J is indifferent to a control that costs nothing, a slight pull takes it to idle.
  void add_proximal_term(double strength, Iterate& found) const {
    for (std::size_t j = 0; j < problem_->controls.size(); ++j) {
      const ControlVariable& variable = problem_->controls[j];
      for (std::size_t k = 0; variable.costless && k < mesh_->values(); ++k) {
        const double curvature =
            strength * mesh_->weight(k) / problem_->days / (variable.range() * variable.range());
        const double offset = found.run.controls(k, j) - variable.off;
        found.terms.value += curvature * offset * offset / 2;
        found.adjoint.gradient(k, j) += curvature * offset;
        found.adjoint.gradient_scales(k, j) += curvature;
      }
    }
  }

  Iterate require(std::span<const double> point, const AugmentedLagrangian& augmented) {
    std::optional<Iterate> found = evaluate(point, augmented);
    if (!found) throw ComputeError("the objective or its derivative is not a finite number");
    return std::move(*found);
  }

  std::optional<optim::Evaluation> value_and_gradient(std::span<const double> point,
                                                      const AugmentedLagrangian& augmented) {
    const std::optional<Iterate> found = evaluate(point, augmented);
    if (!found) return {};
    const auto& [run, terms, adjoint] = *found;
    return optim::Evaluation{run.objective + terms.value,
                             run.objective_scale + std::abs(terms.value),
                             flattened(adjoint.gradient), flattened(adjoint.gradient_scales)};
  }

  [[nodiscard]] MeshSolution describe(const Iterate& found) const {
    const auto& [run, terms, adjoint] = found;
    return {.controls = run.controls,
            .objective = run.objective,
            .objective_scale = run.objective_scale,
            .iterations = iterations_,
            .gradients = per_day(adjoint.gradient, *mesh_),
            .gradient_scales = per_day(adjoint.gradient_scales, *mesh_),
            .states = sample_states(scheme_, run.states, problem_->initial, mesh_->samples),
            .costates = sample_costates(scheme_, adjoint.costates, mesh_->samples,
                                        problem_->has_path_constraint()),
            .multipliers = gather_multipliers(scheme_, terms.multipliers, mesh_->samples)};
  }

  const Problem* problem_;
  const Mesh* mesh_;
  Scheme scheme_;
  Lagrangian lagrangian_;
  Vector lower_;
  Vector upper_;
  std::size_t iterations_ = 0;
};

}  // namespace
}  // namespace caputo

MeshSolver caputo_solver(const Problem& problem) {
  return [&problem, system = caputo::system_of(problem), lagrangian = caputo::Lagrangian(problem)](
             const Mesh& mesh, const Matrix& guess, Accuracy accuracy) {
    return caputo::Optimizer(problem, mesh, system, lagrangian)
        .solve(guess, caputo::tolerances_for(problem, accuracy));
  };
}

}  // namespace episteer::control
