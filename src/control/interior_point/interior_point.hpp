#pragma once

#include "control/mesh/mesh_solver.hpp"

namespace episteer::control {

/// The optimiser for ordinary differential equations: a primal-dual interior-point method, whose
/// Newton steps come from a Riccati recursion and are taken with feedback, as in differential
/// dynamic programming. The problem must outlive it.
MeshSolver interior_point_solver(const Problem& problem);

}  // namespace episteer::control
