#pragma once

#include "solve/equations.hpp"

/// A drain such as S^0.5 empties its compartment in a finite time. A step then overshoots zero,
/// where the power has no value, and at zero it has no slope.
namespace episteer::solve {

/// The expressions, with each root or broken power of the states continued below 0 by its value at
/// 0. For a sum or product of compartments that holds at any depth, since a compartment that goes
/// negative is reported. For any other base it holds only within the solver's error.
Nodes continue_powers(Equations& equations, NodeSpan roots);

/// The compartments that lose individuals at a power of themselves which may be below 1.
std::vector<std::size_t> emptying_compartments(const Equations& equations);

}  // namespace episteer::solve
