#pragma once

#include "control/mesh/mesh_solver.hpp"

namespace episteer::control {

/// The forward-backward sweep of Lenhart and Workman, Optimal Control Applied to Biological Models
/// (2007): classical Runge-Kutta steps, then the mean of the old controls and those that minimise
/// the Hamiltonian. If it does not settle, the candidate is its last iterate.
MeshSolution forward_backward_sweep(const Problem& problem, const Mesh& mesh);

/// The even mesh that the sweep works on.
Mesh sweep_mesh(const Problem& problem);

}  // namespace episteer::control
