#pragma once

#include "control/mesh/mesh_solver.hpp"

namespace episteer::control {

/// The optimiser for a problem of order below 1, which must outlive it.
///
/// With memory there is no small state on which to build dynamic programming. So J is minimised
/// directly, by a quasi-Newton method on the exact gradient of the discrete scheme, and limits are
/// met by an augmented Lagrangian.
MeshSolver caputo_solver(const Problem& problem);

}  // namespace episteer::control
