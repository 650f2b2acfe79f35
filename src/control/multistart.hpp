#pragma once

#include "control/pontryagin/hamiltonian.hpp"
#include "control/verification/verifier.hpp"

namespace episteer::control {

/// Controls on a mesh.
struct MeshControls {
  Mesh mesh;
  Matrix controls;
};

/// An optimiser's answer, and what the adaptive solver makes of it.
struct Candidate {
  Mesh mesh;
  MeshSolution solution;
  Verification verified;
  double mesh_change = 0;
  /// How far the controls of `verified` lie from those of `solution`, as a share of a range. It is
  /// at most half of what Evidence::violation may be, and is added to that.
  double offset = 0;
  std::size_t iterations = 0;  ///< On all meshes and from all starts.
  std::vector<double> start_objectives;
  std::vector<Arc> arcs;
};

/// Optimises from the controls, on their mesh.
Candidate solve_on(const Problem& problem, const MeshSolver& solve, const ControlVerifier& verifier,
                   const MeshControls& start);

/// Looks for the least J from several starts, then refines the mesh until J is stable. If the best
/// of the `warm_starts` is better than that, it is refined too.
Candidate multistart(const Problem& problem, const MeshSolver& solve,
                     const ControlVerifier& verifier, Hamiltonian& hamiltonian, double hold,
                     std::span<const MeshControls> warm_starts);

}  // namespace episteer::control
