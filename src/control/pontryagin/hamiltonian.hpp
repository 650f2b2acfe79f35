#pragma once

#include "control/mesh.hpp"
#include "kernel/function.hpp"

/// Pontryagin's minimum principle, as a test of a solution from any optimiser.
namespace episteer::control {

/// The length of the scaled gradient step in a control, once it is projected onto the range.
double projected_step(const ControlVariable& variable, double value, double slope,
                      double gradient_scale);

/// The longest such step, as a share of its range. This is Evidence::violation.
double projected_gradient_norm(const Problem& problem, const MeshSolution& solution);

/// The arguments of the Hamiltonian: states, controls, then costates.
Nodes hamiltonian_arguments(const Problem& problem);
kernel::Function compile_like_hamiltonian(const Problem& problem, const expr::Graph& graph,
                                          Nodes outputs);
/// The right sides of the adjoint equations, -∂H/∂state. `graph` is a copy of the problem's.
Nodes costate_rates(const Problem& problem, expr::Graph& graph);
/// The arguments' values at a sample, with the controls of an interval that the sample lies in or
/// bounds.
Vector arguments_at(const Problem& problem, const Mesh& mesh, const MeshSolution& solution,
                    std::size_t sample, std::size_t interval);

/// Whether a path constraint has multipliers of any weight at the samples from `first` to `last`.
bool is_constrained(const Problem& problem, const Mesh& mesh, const MeshSolution& solution,
                    std::size_t first, std::size_t last);

/// The Hamiltonian along a solution, with a row for each sample.
///
/// The multiplier of a limit on the states is a measure (Hartl, Sethi and Vickson 1995). A mesh
/// lumps it at the samples, so the costates jump at each, and ∂H/∂u is a sawtooth about its true
/// value. Where such a limit binds, ∂H/∂u is therefore taken as its mean over the interval.
struct HamiltonianPath {
  Vector values;
  Matrix slopes;      ///< ∂H/∂u.
  Matrix minimisers;  ///< The best of a grid over each control's range, the others held.
  double gap = 0;     ///< See Evidence::gap.
};

/// The most that Evidence::gap may be. It counts gains that only a finer mesh could have.
inline double gap_tolerance(const Problem& problem) { return problem.coarse ? 5e-2 : 1e-2; }

class Hamiltonian {
 public:
  explicit Hamiltonian(const Problem& problem);

  Vector slopes(double time, std::span<const double> arguments) { return slopes_(time, arguments); }
  HamiltonianPath along(const Mesh& mesh, const MeshSolution& solution);

 private:
  double value(double time, std::span<const double> arguments);
  /// Returns the fall in H + tilt · control.
  double minimise(double time, Vector arguments, std::size_t control, double tilt,
                  double& minimiser);

  const Problem& problem_;
  kernel::Function value_;
  kernel::Function slopes_;
};

}  // namespace episteer::control
