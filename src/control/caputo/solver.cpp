#include "control/caputo/solver.hpp"

#include <algorithm>

#include "control/caputo/augmented_lagrangian.hpp"
#include "episteer/error.hpp"
#include "numerics/optim/projected_lbfgs.hpp"
#include "solve/trajectory.hpp"

namespace episteer::control {
namespace caputo {
namespace {

// These values, and those of `tolerances_for`, are our own choices. The latter lie just within what
// verification/ accepts, since a first-order method pays dearly for each further digit.
constexpr int most_rounds = 40;
constexpr double rough_stationarity = 1e-3;
constexpr double error_factor = 10;  ///< Steps may err this much more before a new solve is due.
constexpr double proximal_weight = 1e-6;  ///< As a share of J; see `add_proximal_term`.

struct Tolerances {
  optim::LbfgsOptions inner;
  double excess = 1;
  double complementarity = 1;
  int most_refinements;
  double stationarity = rough_stationarity;  ///< The most that still counts as converged.
};

Tolerances tolerances_for(const Problem& problem, Accuracy accuracy) {
  if (problem.coarse && problem.constraints.empty()) {
    const bool rough = accuracy == Accuracy::rough;
    return {.inner = {.tolerance = rough ? 0.04 : 0.005,
                      .least_gain = rough ? 3e-3 : 1e-3,
                      .most_iterations = 300},
            .most_refinements = rough ? 0 : 1,
            .stationarity = 0.04};
  }
  if (accuracy == Accuracy::rough) {
    return {.inner = {.tolerance = rough_stationarity, .least_gain = 1e-5, .most_iterations = 200},
            .excess = 1e-2,
            .complementarity = 1e-3,
            .most_refinements = 0};
  }
  // On a singular arc, ripples in a control hardly show in the slope.
  const bool may_be_singular = std::ranges::any_of(problem.controls, &ControlVariable::linear);
  const double tolerance = !problem.constraints.empty() ? 3e-4 : may_be_singular ? 1e-7 : 2e-5;
  return {.inner = {.tolerance = tolerance, .least_gain = 0, .most_iterations = 1000},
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

std::size_t nearest(std::span<const double> times, double time) {
  const std::size_t next =
      std::lower_bound(times.begin() + 1, times.end() - 1, time) - times.begin();
  return time - times[next - 1] < times[next] - time ? next - 1 : next;
}

Matrix means_near(const Scheme& scheme, const StagePath& path, std::span<const double> times) {
  Matrix sums(times.size(), path.front().size());
  Vector days(times.size());
  for (std::size_t k = 0; k < path.size(); ++k) {
    const Scheme::Step& step = scheme.steps()[k];
    for (std::size_t s = 0; s < stage_count; ++s) {
      const std::size_t row = nearest(times, step.times()[s]);
      days[row] += step.days(s);
      for (std::size_t i = 0; i < sums.columns(); ++i) sums(row, i) += step.days(s) * path[k][i][s];
    }
  }
  for (std::size_t row = 0; row < times.size(); ++row) {
    // If two times differ by mere rounding, the second may have no stage.
    for (std::size_t i = 0; i < sums.columns(); ++i) {
      sums(row, i) = days[row] > 0 || row == 0 ? sums(row, i) / days[row] : sums(row - 1, i);
    }
  }
  return sums;
}

Matrix sample_states(const Scheme& scheme, const StagePath& states, Vector initial,
                     std::span<const double> times) {
  Vector start = std::move(initial);
  solve::Trajectory trajectory(start.size());
  for (std::size_t k = 0; k < states.size(); ++k) {
    trajectory.append(scheme.steps()[k].until, solve::caputo::polynomials(start, states[k]));
    for (std::size_t i = 0; i < start.size(); ++i) start[i] = states[k][i].back();
  }
  Matrix values(times.size(), start.size());
  for (std::size_t k = 0; k < times.size(); ++k) trajectory.at(times[k], values.row(k));
  return values;
}

/// Costates have a pole wherever the path touches a constraint. If `averaged`, each value is
/// therefore the mean over the stages that lie nearest to its time.
Matrix sample_costates(const Scheme& scheme, const StagePath& costates,
                       std::span<const double> times, bool averaged) {
  if (averaged) return means_near(scheme, costates, times);
  Vector first;  // The first step is very short.
  for (const Stages& stages : costates.front()) first.push_back(stages.front());
  return sample_states(scheme, costates, first, times);
}

Matrix gather_multipliers(const Scheme& scheme, const Matrix& multipliers,
                          std::span<const double> times) {
  Matrix result(times.size(), multipliers.columns());
  for (std::size_t row = 0; row < multipliers.rows(); ++row) {
    const double time = scheme.steps()[row / stage_count].times()[row % stage_count];
    linalg::add_scaled(result.row(nearest(times, time)), 1, multipliers.row(row));
  }
  return result;
}

class Optimizer {
 public:
  Optimizer(const Problem& problem, const Mesh& mesh, solve::caputo::System system,
            Lagrangian lagrangian)
      : problem_(problem),
        mesh_(mesh),
        scheme_(std::move(system), problem, mesh),
        lagrangian_(std::move(lagrangian)) {
    for (std::size_t k = 0; k < mesh.values(); ++k) {
      for (const ControlVariable& variable : problem.controls) {
        box_.lower.push_back(variable.low);
        box_.upper.push_back(variable.high);
      }
    }
  }

  /// The steps are chosen for the guess, so they are checked again under the optimum.
  MeshSolution solve(const Matrix& guess, const Tolerances& tolerances) {
    scheme_.refine(guess);
    MeshSolution solution = method_of_multipliers(guess, tolerances);
    for (int k = 0;
         k < tolerances.most_refinements && scheme_.refine(solution.controls, error_factor); ++k) {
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
    Iterate iterate = require(flattened(guess), AugmentedLagrangian(problem_, scheme_, 1));
    AugmentedLagrangian augmented(problem_, scheme_, iterate.run.objective_scale);
    const optim::SmoothObjective objective = [&](std::span<const double> point) {
      return value_and_gradient(point, augmented);
    };
    const double finest = tolerances.inner.tolerance;
    optim::LbfgsOptions options = tolerances.inner;
    if (!problem_.constraints.empty()) options.tolerance = rough_stationarity;

    for (int round = 1;; ++round) {
      const auto inner =
          optim::projected_lbfgs(objective, box_, flattened(iterate.run.controls), options);
      iterations_ += inner.iterations;
      iterate = require(inner.point, augmented);
      const double shortfall = std::max(iterate.terms.excess / tolerances.excess,
                                        iterate.terms.complementarity / tolerances.complementarity);
      const bool settled = shortfall <= 1 && options.tolerance == finest;
      if (settled || augmented.exhausted() || round == most_rounds) {
        MeshSolution solution = describe(iterate);
        solution.feasible = iterate.terms.excess <= tolerances.excess;
        const bool stationary = inner.stationarity <= tolerances.stationarity;
        solution.converged = solution.feasible ? settled && stationary : augmented.exhausted();
        return solution;
      }
      augmented.update(iterate.run);
      // While the multipliers are still far off, a rough minimum will do.
      options.tolerance = std::clamp(shortfall * finest / 2, finest, options.tolerance);
    }
  }

  std::optional<Iterate> evaluate(std::span<const double> point,
                                  const AugmentedLagrangian& augmented) {
    Matrix controls(mesh_.values(), problem_.controls.size(), {point.begin(), point.end()});
    std::optional<Run> run = run_forward(scheme_, lagrangian_, std::move(controls));
    if (!run) return {};
    AugmentedLagrangian::Terms terms = augmented.terms(*run);
    std::optional<Adjoint> adjoint = run_backward(scheme_, lagrangian_, *run, terms.multipliers);
    if (!adjoint) return {};
    Iterate iterate{std::move(*run), std::move(terms), std::move(*adjoint)};
    add_proximal_term(proximal_weight * augmented.objective_scale(), iterate);
    if (problem_.coarse)
      raise_gradient_scales(coarse_tolerance * augmented.objective_scale(), iterate.adjoint);
    return iterate;
  }

  /// A coarse problem is solved to about this much of J, so a value that could hardly gain its
  /// share of that need not settle.
  void raise_gradient_scales(double allowance, Adjoint& adjoint) const {
    const std::vector<ControlVariable>& controls = problem_.controls;
    for (std::size_t k = 0; k < mesh_.values(); ++k) {
      const double share = allowance * mesh_.weight(k) / problem_.duration / controls.size();
      for (std::size_t j = 0; j < controls.size(); ++j)
        adjoint.gradient_scales(k, j) += share / (controls[j].range() * controls[j].range());
    }
  }

  /// A slight quadratic term takes a costless control to `off` where J is indifferent to it.
  void add_proximal_term(double weight, Iterate& iterate) const {
    for (std::size_t j = 0; j < problem_.controls.size(); ++j) {
      const ControlVariable& variable = problem_.controls[j];
      for (std::size_t k = 0; variable.costless && k < mesh_.values(); ++k) {
        const double curvature =
            weight * mesh_.weight(k) / problem_.duration / (variable.range() * variable.range());
        const double offset = iterate.run.controls(k, j) - variable.off;
        iterate.terms.value += curvature * offset * offset / 2;
        iterate.adjoint.gradient(k, j) += curvature * offset;
        iterate.adjoint.gradient_scales(k, j) += curvature;
      }
    }
  }

  Iterate require(std::span<const double> point, const AugmentedLagrangian& augmented) {
    std::optional<Iterate> iterate = evaluate(point, augmented);
    if (!iterate) throw ComputeError("the objective or its derivative is not a finite number");
    return std::move(*iterate);
  }

  std::optional<optim::Evaluation> value_and_gradient(std::span<const double> point,
                                                      const AugmentedLagrangian& augmented) {
    const std::optional<Iterate> iterate = evaluate(point, augmented);
    if (!iterate) return {};
    const auto& [run, terms, adjoint] = *iterate;
    return optim::Evaluation{run.objective + terms.value,
                             run.objective_scale + std::abs(terms.value),
                             flattened(adjoint.gradient), flattened(adjoint.gradient_scales)};
  }

  [[nodiscard]] MeshSolution describe(const Iterate& iterate) const {
    const auto& [run, terms, adjoint] = iterate;
    return {.controls = run.controls,
            .objective = run.objective,
            .objective_scale = run.objective_scale,
            .iterations = iterations_,
            .gradients = per_day(adjoint.gradient, mesh_),
            .gradient_scales = per_day(adjoint.gradient_scales, mesh_),
            .slackness = terms.complementarity,
            .states = sample_states(scheme_, run.states, problem_.initial, mesh_.samples),
            .costates = sample_costates(scheme_, adjoint.costates, mesh_.samples,
                                        problem_.has_path_constraint()),
            .multipliers = gather_multipliers(scheme_, terms.multipliers, mesh_.samples)};
  }

  const Problem& problem_;
  const Mesh& mesh_;
  Scheme scheme_;
  Lagrangian lagrangian_;
  optim::Box box_;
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
