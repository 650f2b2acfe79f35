#pragma once

#include "solve/equations.hpp"

/// A drain such as S^0.5 empties its compartment in a finite time. A step then overshoots zero,
/// where the power has no value, and at zero it has no slope.
namespace episteer::solve {

/// The expressions, with each root or broken power of the states continued below 0 by its value at
/// 0. For a sum or product of compartments that holds at any depth, since a compartment that goes
/// negative is reported. For any other base it holds only within the solver's error.
///
/// A `refilled` compartment hovers just above 0, where the slope is too steep for any solver. Its
/// powers become straight lines within 1e-8 of its size from 0, which leaves a plain stiff problem.
Nodes continue_powers(Equations& equations, NodeSpan roots);

/// The compartments that lose individuals at a power of themselves which may be below 1.
std::vector<std::size_t> emptying_compartments(const Equations& equations);

/// Whether an emptying compartment gains while it is empty, and loses nothing then.
bool is_refilled(const Equations& equations, std::size_t compartment);

}  // namespace episteer::solve
