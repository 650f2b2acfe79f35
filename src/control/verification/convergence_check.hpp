#pragma once

#include "control/verification/verifier.hpp"

namespace episteer::control {

/// Names each constraint that the result does not meet, and by how much.
std::string unmet_constraints(const TimeAxis& axis, const Result& result);

/// Weighs the result's evidence: sets `converged` and `failure`.
void check_convergence(const Problem& problem, const Mesh& mesh, const MeshSolution& solution,
                       Result& result);

/// Adds the notes and warnings of a result that converged.
void add_remarks(const Problem& problem, const MeshSolution& solution, bool asked_for_coarse,
                 Result& result);

}  // namespace episteer::control
