#pragma once

#include "control/multistart.hpp"

namespace episteer::control {

/// The forward-backward sweep of Lenhart and Workman, Optimal Control Applied to Biological Models
/// (2007): classical Runge-Kutta steps, then the mean of the old controls and those that minimise
/// the Hamiltonian. If it does not settle, the candidate is its last iterate.
Candidate sweep(const Problem& problem, const Replay& replay);

}  // namespace episteer::control
