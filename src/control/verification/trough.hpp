#pragma once

#include <optional>

#include "control/mesh.hpp"

namespace episteer::control {

/// A fall in the total of the infected, after which it returns.
struct Trough {
  double time;
  double value;
  double decades;  ///< By how many powers of ten it lies below the lower of the waves beside it.
};

/// The deepest, if it is so deep that a real infection would have died out. J then hangs on when a
/// wave grows back from next to nothing, which is too sensitive to the controls to be optimised.
std::optional<Trough> deep_trough(const Problem& problem, const Mesh& mesh,
                                  const MeshSolution& solution);

}  // namespace episteer::control
