#pragma once

#include "control/pontryagin/hamiltonian.hpp"

namespace episteer::control {

/// The share of J to which it must be stable from one mesh to the next.
double mesh_tolerance(const Problem& problem);

struct Refinement {
  Vector knots;
  bool resolved;  ///< The present mesh already shows the shape of every control.
};

/// Splits the intervals on which the mesh costs the most J, and those on which it blurs a control,
/// whatever that costs. The knots stay as they are only if the mesh has reached its largest size.
Refinement refine(const Problem& problem, Hamiltonian& hamiltonian, const Mesh& mesh,
                  const MeshSolution& solution);

}  // namespace episteer::control
