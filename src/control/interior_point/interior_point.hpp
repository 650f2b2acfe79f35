#pragma once

#include "control/mesh.hpp"

namespace episteer::control {

/// The optimiser for ordinary differential equations: a primal-dual interior-point method with a
/// line search (Nocedal and Wright 2006, chapter 19), on the programme of transcription.hpp.
///
/// For a falling sequence of barrier parameters μ, it minimises the merit function φ_μ(u) of
/// barrier.hpp. Each iteration
///   1. finds the costates and the gradient by the discrete adjoint (shooting/adjoint.hpp);
///   2. expands the Lagrangian to second order, stage by stage (expansion.hpp);
///   3. solves Newton's equations by a Riccati recursion (riccati.hpp), with damping if the reduced
///      Hessian is not positive definite;
///   4. backtracks on α in u_k + α d_k + K_k (x_k' - x_k), where x' is the new trajectory. This is
///      the closed-loop step of differential dynamic programming (Jacobson and Mayne 1970);
///   5. lowers μ, once the squared Newton decrement is about as small as μ.
///
/// μ and all changes of φ are relative to the size of φ. The problem must outlive the solver.
MeshSolver interior_point_solver(const Problem& problem);

}  // namespace episteer::control
