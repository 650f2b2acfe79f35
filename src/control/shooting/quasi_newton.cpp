#include "control/shooting/quasi_newton.hpp"

#include <algorithm>
#include <cmath>

#include "base/progress.hpp"
#include "control/shooting/adjoint.hpp"
#include "control/shooting/rollout.hpp"
#include "numerics/optim/projected_lbfgs.hpp"

namespace episteer::control {
namespace {

// These values are our own choices, for J to well within `coarse_tolerance`.
constexpr double first_step_tolerance = 1e-4, later_step_tolerance = 3e-3;
constexpr optim::LbfgsOptions rough_search{
    .tolerance = 5e-3, .least_gain = 1e-4, .most_iterations = 100};
constexpr optim::LbfgsOptions full_search{
    .tolerance = 1e-3, .least_gain = 1e-5, .most_iterations = 100};
constexpr double acceptable_stationarity = 0.04;

class QuasiNewton {
 public:
  QuasiNewton(Transcription& nlp, DiscreteTrajectory start) : nlp_(nlp), start_(std::move(start)) {}

  MeshSolution solve(const optim::LbfgsOptions& options) {
    optim::Box box;
    for (std::size_t i = 0; i < start_.controls.values().size(); ++i) {
      box.lower.push_back(nlp_.problem.controls[i % nlp_.controls].low);
      box.upper.push_back(nlp_.problem.controls[i % nlp_.controls].high);
    }
    Progress progress("Optimising", options.most_iterations);
    const auto objective = [&](std::span<const double> point) -> std::optional<optim::Evaluation> {
      progress.advance();
      const std::optional<MeshSolution> at = evaluate(point);
      if (!at) return {};
      return optim::Evaluation{at->objective, at->objective_scale, integrals(at->gradients),
                               integrals(at->gradient_scales)};
    };
    const auto guess = start_.controls.values();
    const auto found =
        optim::projected_lbfgs(objective, box, {guess.begin(), guess.end()}, options);
    MeshSolution solution = evaluate(found.point).value();
    solution.iterations = found.iterations;
    solution.converged = found.stationarity <= acceptable_stationarity;
    return solution;
  }

 private:
  std::optional<MeshSolution> evaluate(std::span<const double> point) {
    const Matrix controls(nlp_.stages(), nlp_.controls, {point.begin(), point.end()});
    const auto trajectory = roll_out(nlp_, open_loop(controls), start_, later_step_tolerance);
    if (!trajectory) return {};
    const Adjoint adjoint = solve_adjoint(nlp_, *trajectory, Vector{1});
    MeshSolution solution{
        .objective_scale = trajectory->objective_scale > 0 ? trajectory->objective_scale : 1,
        .multipliers = Matrix(nlp_.cells() + 1, 0)};
    record_path(nlp_, *trajectory, adjoint, solution);
    for (std::size_t k = 0; k < nlp_.stages(); ++k) {
      const Vector curvature = curvatures(*trajectory, adjoint, k);
      for (std::size_t j = 0; j < nlp_.controls; ++j) {
        const double size = adjoint.gradient_magnitudes(k, j) / nlp_.problem.controls[j].range();
        solution.gradients(k, j) = adjoint.gradient(k, j) / nlp_.mesh.weight(k);
        solution.gradient_scales(k, j) = curvature[j] + size / nlp_.mesh.weight(k);
      }
    }
    return solution;
  }

  /// |∂²H/∂u²| for each control, at the end of a stage.
  Vector curvatures(const DiscreteTrajectory& trajectory, const Adjoint& adjoint,
                    std::size_t stage) {
    const std::size_t sample = nlp_.cells_of(stage).end;
    Vector point(nlp_.point_size());
    std::ranges::copy(trajectory.controls.row(stage),
                      std::ranges::copy(trajectory.states.row(sample), point.begin()).out);
    const double time = sample == 0 ? nlp_.edge(0, false) : nlp_.edge(sample - 1, true);
    Vector diagonal(nlp_.controls);
    nlp_.functions.rates.hessian(time, point, adjoint.costates.row(sample))
        .for_each([&](std::size_t i, std::size_t j, double value) {
          if (i == j && i >= nlp_.states) diagonal[i - nlp_.states] = std::abs(value);
        });
    return diagonal;
  }

  [[nodiscard]] Vector integrals(const Matrix& means) const {
    Vector all(means.values().begin(), means.values().end());
    for (std::size_t i = 0; i < all.size(); ++i) all[i] *= nlp_.mesh.weight(i / nlp_.controls);
    return all;
  }

  Transcription& nlp_;
  DiscreteTrajectory start_;
};

}  // namespace

MeshSolver quasi_newton_solver(const Problem& problem, MeshSolver (*fallback)(const Problem&)) {
  Functions functions(problem);
  if (functions.have_kinks()) return fallback(problem);
  return [&problem, fallback, shared = std::move(functions)](const Mesh& mesh, const Matrix& guess,
                                                             Accuracy accuracy) {
    Transcription nlp(problem, mesh, shared);
    auto start = first_trajectory(nlp, guess, first_step_tolerance);
    if (!start) return fallback(problem)(mesh, guess, accuracy);
    MeshSolution solution = QuasiNewton(nlp, std::move(*start))
                                .solve(accuracy == Accuracy::rough ? rough_search : full_search);
    return solution.converged ? solution : fallback(problem)(mesh, solution.controls, accuracy);
  };
}

}  // namespace episteer::control
