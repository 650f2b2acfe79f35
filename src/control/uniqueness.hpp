#pragma once

#include "control/multistart.hpp"

namespace episteer::control {

/// Whether clearly different controls give the same J, to five digits. That is possible only where
/// the Hamiltonian is level in a control. The test adds a slight reward to J, which hardly moves an
/// isolated optimum, but carries the controls across a level valley.
bool has_other_optima(const Problem& problem, const ControlVerifier& verifier,
                      const Candidate& optimum, double hold);

}  // namespace episteer::control
