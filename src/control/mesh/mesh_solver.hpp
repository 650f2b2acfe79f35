#pragma once

#include <functional>

#include "control/problem.hpp"

/// The seam between an optimiser on one mesh and all that optimisers share: starts, refinement,
/// evidence and the result.
namespace episteer::control {

/// Where the controls may change. A solution has one value of each control for each interval, or
/// if `linear` for each knot.
struct Mesh {
  Vector knots;  ///< From 0 to the last day.
  /// The knots and further times between them, ascending: every jump of the problem, and at least
  /// the middle of each interval. Limits on the path are imposed at these times.
  Vector samples;
  bool linear = false;  ///< Never for a Caputo model.

  [[nodiscard]] std::size_t intervals() const { return knots.size() - 1; }
  [[nodiscard]] std::size_t values() const { return linear ? knots.size() : intervals(); }
  /// The days that value k governs: the integral of its basis function.
  [[nodiscard]] double weight(std::size_t k) const;
};

struct MeshSolution {
  Matrix controls;  ///< A row for each value of the mesh.
  double objective = 0;
  double objective_scale = 0;  ///< Σ |parts of J|: what a change in J is small against.
  bool converged = false;
  bool feasible = true;
  std::size_t iterations = 0;

  /// Like `controls`: the derivative of J + Σ multiplier · excess, divided by the value's weight.
  /// This is the mean of ∂H/∂u.
  Matrix gradients;
  /// Like `controls`: the mean of |∂²H/∂u²| + Σ |terms of ∂H/∂u| / range. A slope divided by this
  /// is a distance in the control, however flat J is there.
  Matrix gradient_scales;

  /// A row for each sample of the mesh. The first columns are for the states of the problem.
  Matrix states;
  Matrix costates;
  Matrix multipliers;  ///< A column for each limit; its sum is ∂J/∂excess.
};

enum class Accuracy {
  rough,  ///< From a rough guess; J to about four digits, to compare starts.
  full,   ///< From a guess that is near the optimum, to full accuracy.
};

/// Called from several threads at once. `guess` is like MeshSolution::controls, and within the
/// ranges. Throws a ComputeError if the model cannot be integrated under the guess.
using MeshSolver =
    std::function<MeshSolution(const Mesh& mesh, const Matrix& guess, Accuracy accuracy)>;

}  // namespace episteer::control
