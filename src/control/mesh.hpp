#pragma once

#include <functional>

#include "control/problem.hpp"

namespace episteer::control {

/// Where the controls may change. A solution has one value of each control for each interval, or
/// if `linear` for each knot.
struct Mesh {
  Vector knots;  ///< From 0 to the last day.
  /// The knots and further times between them, ascending: every jump of the problem, and at least
  /// the middle of each interval. Path constraints are imposed at these times.
  Vector samples;
  bool linear = false;  ///< Else the controls are piecewise constant, as for any Caputo model.

  [[nodiscard]] double end() const { return knots.back(); }
  [[nodiscard]] std::size_t intervals() const { return knots.size() - 1; }
  [[nodiscard]] std::size_t values() const { return linear ? knots.size() : intervals(); }
  /// The days that value k governs: the integral of its basis function.
  [[nodiscard]] double weight(std::size_t k) const;
};

/// Adds to ascending times each of `more` that is not within `distance` of one that is there.
void merge_in(Vector& times, std::span<const double> more, double distance);

/// Any `further` times become samples.
Mesh make_mesh(const Problem& problem, Vector knots, bool linear,
               std::span<const double> further = {});

/// A coarse mesh to begin with, or the only one that a hold allows.
Mesh first_mesh(const Problem& problem, double hold, double end);

/// The mesh with its free end moved.
Mesh stretched(const Problem& problem, Mesh mesh, double end);

/// The interval that begins at or before the time.
std::size_t interval_at(const Mesh& mesh, double time);

Vector controls_in(const Mesh& mesh, const Matrix& controls, std::size_t interval, double time);

/// The time that best stands for value k: its knot, or the middle of its interval.
double time_of_value(const Mesh& mesh, std::size_t k);

/// The same controls, as nearly as another mesh can give them.
Matrix resample(const Mesh& from, const Matrix& controls, const Mesh& to);

/// What an optimiser finds on one mesh. If the end is free, that mesh is `stretched` to `end`.
struct MeshSolution {
  Matrix controls;  ///< A row for each value of the mesh.
  double end = 0;
  double objective = 0;
  double objective_scale = 0;  ///< Σ |parts of J|: changes in J are relative to this.
  bool converged = false;
  bool feasible = true;
  std::size_t iterations = 0;

  /// Both have the shape of `controls`. The first is the Lagrangian's gradient divided by each
  /// value's weight, and so the mean of ∂H/∂u. The second is the mean of |∂²H/∂u²| + Σ |terms of
  /// ∂H/∂u| / range. Their ratio is a distance in the control, however flat J is there.
  Matrix gradients;
  Matrix gradient_scales;
  double slackness = 0;       ///< See Evidence.
  double transversality = 0;  ///< Likewise.

  /// A row for each sample, after any event there. The first columns are for the states of the
  /// problem.
  Matrix states;
  Matrix costates;
  Matrix multipliers;  ///< A column for each constraint; it sums to -∂J/∂b for the bound g ≤ b.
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
