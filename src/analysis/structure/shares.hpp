#pragma once

#include "analysis/system.hpp"

namespace episteer::analysis {

/// Equations in shares keep their sum only if it starts at 1: elsewhere it changes, and the states
/// there mean nothing. This finds such sums, at any level within 5% of the initial one, and lists
/// them in `system.shares`. A sum that returns to its level at one fixed rate, as in N' = b - b N,
/// needs no such care and is left out.
void find_shares(const Model& model, System& system);

}  // namespace episteer::analysis
