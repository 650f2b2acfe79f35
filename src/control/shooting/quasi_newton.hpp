#pragma once

#include "control/mesh.hpp"

namespace episteer::control {

/// The optimiser for a large problem with bounds alone: projected L-BFGS on the programme of
/// transcription.hpp. An iteration is one run forwards and one backwards, so its time goes with the
/// number of terms in the model, and not with the cube of the number of states.
///
/// Where it does not converge, `fallback` takes over. The problem must outlive the solver.
MeshSolver quasi_newton_solver(const Problem& problem, MeshSolver (*fallback)(const Problem&));

}  // namespace episteer::control
