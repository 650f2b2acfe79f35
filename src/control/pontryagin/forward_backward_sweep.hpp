#pragma once

#include "control/mesh.hpp"

namespace episteer::control {

/// The forward-backward sweep of Lenhart and Workman, Optimal Control Applied to Biological Models
/// (2007), chapter 4. With the classical Runge-Kutta method, it repeats
///
///   dx/dt = f(x, u) forwards from x(0),   dλ/dt = -∂H/∂x backwards from λ(T) = ∂Φ/∂x,
///   u ← (u + argmin H) / 2,
///
/// where Φ is the final cost. The argmin is one projected Newton step, which is exact if H is
/// linear or a convex quadratic in u. If u does not settle, the solution is the last iterate.
MeshSolution forward_backward_sweep(const Problem& problem, const Mesh& mesh);

Mesh sweep_mesh(const Problem& problem);

}  // namespace episteer::control
