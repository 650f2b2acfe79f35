#pragma once

#include "control/mesh.hpp"

namespace episteer::control {

/// The optimiser for a problem of order below 1, which must outlive it.
/// With memory there is no small state on which to build a Riccati recursion. So J is minimised by
/// projected L-BFGS, on the exact gradient (adjoint.hpp) of the discrete scheme (scheme.hpp),
/// within the method of multipliers for the constraints (augmented_lagrangian.hpp).
MeshSolver caputo_solver(const Problem& problem);

}  // namespace episteer::control
