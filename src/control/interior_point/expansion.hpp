#pragma once

#include "control/shooting/adjoint.hpp"

namespace episteer::control {

/// A stage to second order in its variables.
struct StageExpansion {
  Matrix transition;   ///< The derivative of what it hands on.
  Matrix point_terms;  ///< The gradient of each of its checks.
  Matrix curvature;    ///< Its part of the Lagrangian's Hessian; the lower triangle.
};

/// Expands every stage about a course, reusing the memory of `stages`.
void expand_stages(const Transcription& nlp, const Functions& functions,
                   const DiscreteTrajectory& trajectory, const Adjoint& adjoint,
                   std::span<const double> multipliers, std::vector<StageExpansion>& stages);

}  // namespace episteer::control
