#pragma once

#include "control/pontryagin/hamiltonian.hpp"

namespace episteer::control {

/// The share of J to which it must be stable from one mesh to the next.
double mesh_tolerance(const Problem& problem);

struct Refinement {
  Vector knots;
  bool resolved;  ///< The present mesh already shows the shape of every control.
};

/// Refines the mesh by equidistributing an estimate of its error, as in Betts, Practical Methods
/// for Optimal Control (2010), section 4.7. On an interval of width h, a control's interpolation
/// error e is estimated from its differences; it is O(h) for constant pieces and O(h²) for linear
/// ones. It costs J about |∂²H/∂u²| e² h / 6. An interval is split where that cost passes its share
/// of `mesh_tolerance`, or where e would show in a plot. The worst is split in any case, unless
/// the mesh is at its limit, so that there is a change in J to measure.
Refinement refine(const Problem& problem, Hamiltonian& hamiltonian, const Mesh& mesh,
                  const MeshSolution& solution);

}  // namespace episteer::control
