#include "control/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace episteer::control {
namespace {

// These values are our own choices.
constexpr double most_pieces = 4;  ///< The estimate of the error is too rough to trust further.
/// An error of this share of a control's peak shows in a plot of linear or of constant pieces.
constexpr double visible_in_lines = 0.004, visible_in_steps = 0.01;
/// A plot needs no more intervals than this, or than that where a control may switch.
constexpr double plotted_intervals = 500, plotted_intervals_with_switches = 2000;
/// As shares of the horizon. The second is for an interval that alone costs J its tolerance.
constexpr double narrowest_interval = 2e-5, narrowest_in_layer = 1e-7;

/// The stages' Hessians hold about two million numbers at most.
std::size_t most_intervals(const Problem& problem) {
  const double size = problem.variables().size();
  return static_cast<std::size_t>(std::clamp(2e6 / (size * size), 150.0, 4000.0));
}

/// Estimates the error e of each interval and control as |u'| h / 2, or as |u''| h² / 8 if linear.
Matrix interpolation_errors(const Mesh& mesh, const Matrix& controls) {
  Matrix errors(mesh.intervals(), controls.columns());
  for (std::size_t k = 1; k < mesh.intervals(); ++k) {
    const double before = mesh.knots[k] - mesh.knots[k - 1];
    const double after = mesh.knots[k + 1] - mesh.knots[k];
    if (std::min(before, after) < 1e-3 * std::max(before, after)) continue;  // The model jumps.
    for (std::size_t j = 0; j < controls.columns(); ++j) {
      const double step = controls(k, j) - controls(k - 1, j);
      const double bend =
          mesh.linear ? (controls(k + 1, j) - controls(k, j)) / after - step / before : 0;
      const auto error = [&](double width) {
        const double share = width / (before + after);
        return mesh.linear ? std::abs(bend) * width * share / 4 : std::abs(step) * share;
      };
      errors(k - 1, j) = std::max(errors(k - 1, j), error(before));
      errors(k, j) = error(after);
    }
  }
  return errors;
}

/// A switch can hide inside an interval. At some sample, H then falls as u leaves its bound.
void add_hidden_switches(const Problem& problem, Hamiltonian& hamiltonian, const Mesh& mesh,
                         const MeshSolution& solution, Matrix& errors) {
  for (std::size_t i = 0; i < mesh.samples.size(); ++i) {
    const std::size_t k = interval_at(mesh, mesh.samples[i]);
    const Vector arguments = arguments_at(problem, mesh, solution, i, k);
    const Vector slopes = hamiltonian.slopes(mesh.samples[i], arguments);
    for (std::size_t j = 0; j < slopes.size(); ++j) {
      const ControlVariable& variable = problem.controls[j];
      const double value = arguments[problem.states.size() + j];
      if (value != variable.low && value != variable.high) continue;
      const double distance =
          projected_step(variable, value, slopes[j], solution.gradient_scales(k, j));
      const bool switches = variable.linear && distance > 1e-3 * variable.range();
      errors(k, j) = std::max(errors(k, j), switches ? variable.range() / 2 : distance);
    }
  }
}

struct IntervalError {
  double in_objective = 0;  ///< The share of J that is lost to the interval's error, roughly.
  double in_control = 0;    ///< Above 1 if a control's error would show in a plot.
};

std::vector<IntervalError> interval_errors(const Problem& problem, const Mesh& mesh,
                                           const MeshSolution& solution, const Matrix& errors) {
  std::vector<IntervalError> intervals(mesh.intervals());
  for (std::size_t j = 0; j < errors.columns(); ++j) {
    const ControlVariable& variable = problem.controls[j];
    const double peak = linalg::max_abs(solution.controls.column(j));
    const double visible = (mesh.linear ? visible_in_lines : visible_in_steps) *
                           std::clamp(peak, 1e-3 * variable.range(), variable.range());
    const double finest =
        mesh.end() /
        (variable.linear && !mesh.linear ? plotted_intervals_with_switches : plotted_intervals);
    for (std::size_t k = 0; k < intervals.size(); ++k) {
      const double width = mesh.knots[k + 1] - mesh.knots[k];
      const double error = errors(k, j);
      intervals[k].in_objective +=
          solution.gradient_scales(k, j) * error * error * width / 6 / solution.objective_scale;
      if (width > finest && !problem.coarse)
        intervals[k].in_control = std::max(intervals[k].in_control, error / visible);
    }
  }
  return intervals;
}

/// Controls on a mesh cannot follow a mixed constraint exactly, which costs J multiplier · slack.
void add_complementarity_errors(const Problem& problem, const Mesh& mesh,
                                const MeshSolution& solution,
                                std::vector<IntervalError>& intervals) {
  kernel::Function excesses = compile_like_hamiltonian(problem, problem.graph, problem.excesses());
  Matrix multipliers(intervals.size(), problem.constraints.size());
  Matrix slacks = multipliers;
  for (std::size_t i = 0; i + 1 < mesh.samples.size(); ++i) {
    const std::size_t k = interval_at(mesh, mesh.samples[i]);
    const double share =
        (mesh.samples[i + 1] - mesh.samples[i]) / (mesh.knots[k + 1] - mesh.knots[k]);
    const Vector excess = excesses(mesh.samples[i], arguments_at(problem, mesh, solution, i, k));
    for (std::size_t j = 0; j < excess.size(); ++j) {
      if (!problem.constraints[j].mixed || problem.constraints[j].terminal) continue;
      multipliers(k, j) += solution.multipliers(i, j);
      slacks(k, j) += share * std::clamp(-excess[j], 0.0, 0.02);
    }
  }
  for (std::size_t k = 0; k < intervals.size(); ++k) {
    intervals[k].in_objective +=
        linalg::dot(multipliers.row(k), slacks.row(k)) / solution.objective_scale;
  }
}

/// Into how many pieces to split each interval, the costliest first while the budget lasts.
std::vector<std::size_t> pieces_for(const Problem& problem, const Mesh& mesh,
                                    const std::vector<IntervalError>& intervals) {
  std::vector<std::size_t> order(intervals.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](std::size_t k) { return intervals[k].in_objective; });
  const double target =
      std::min(mesh_tolerance(problem) / intervals.size(), intervals[order[0]].in_objective / 4);

  std::vector<std::size_t> pieces(intervals.size(), 1);
  const std::size_t most =
      std::min(most_intervals(problem), (problem.coarse ? 3 : 8) * intervals.size() / 2);
  std::size_t count = intervals.size();
  for (const std::size_t k : order) {
    if (count >= most) break;
    const bool in_layer = intervals[k].in_objective > mesh_tolerance(problem) / 4;
    const double narrowest = (in_layer ? narrowest_in_layer : narrowest_interval) * mesh.end();
    if (mesh.knots[k + 1] - mesh.knots[k] < narrowest) continue;
    // The error in J goes as h⁵ for linear pieces and as h³ for constant ones.
    const double for_objective =
        target > 0 ? std::pow(intervals[k].in_objective / target, mesh.linear ? 0.2 : 0.33) : 2;
    const double for_control = std::pow(intervals[k].in_control, mesh.linear ? 0.5 : 1);
    pieces[k] = std::ceil(
        std::clamp(std::fmax(for_objective, for_control), 1.0, problem.coarse ? 2 : most_pieces));
    count += pieces[k] - 1;
  }
  return pieces;
}

}  // namespace

double mesh_tolerance(const Problem& problem) {
  if (problem.coarse) return coarse_tolerance;
  // With memory, constraints take hundreds of iterations on each mesh.
  return problem.features.is_fractional() && !problem.constraints.empty() ? 1e-4 : 1e-5;
}

Refinement refine(const Problem& problem, Hamiltonian& hamiltonian, const Mesh& mesh,
                  const MeshSolution& solution) {
  Matrix errors = interpolation_errors(mesh, solution.controls);
  if (!problem.has_mixed_constraint())
    add_hidden_switches(problem, hamiltonian, mesh, solution, errors);
  std::vector<IntervalError> intervals = interval_errors(problem, mesh, solution, errors);
  if (mesh.linear && problem.has_mixed_constraint())
    add_complementarity_errors(problem, mesh, solution, intervals);
  const std::vector<std::size_t> pieces = pieces_for(problem, mesh, intervals);

  Refinement refinement{.knots = {0}, .resolved = true};
  for (std::size_t k = 0; k < pieces.size(); ++k) {
    const Vector knots = linalg::linspace(mesh.knots[k], mesh.knots[k + 1], pieces[k] + 1);
    refinement.knots.insert(refinement.knots.end(), knots.begin() + 1, knots.end());
    if (intervals[k].in_control > 2 && pieces[k] > 1) refinement.resolved = false;
  }
  return refinement;
}

}  // namespace episteer::control
