#pragma once

#include "control/verification/verifier.hpp"

namespace episteer::control {

/// Names each constraint that the result does not meet, and by how much.
std::string unmet_constraints(const TimeAxis& axis, const Result& result);

/// Weighs the result's evidence: sets `converged` and `failure`, and adds notes and warnings.
void check_convergence(const Problem& problem, const MeshSolution& solution, Result& result);

}  // namespace episteer::control
