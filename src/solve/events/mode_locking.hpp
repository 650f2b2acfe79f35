#pragma once

#include "solve/equations.hpp"

namespace episteer::solve {

/// Where a comparison that is not known before the run changes its truth: `level` = 0.
struct SwitchingSurface {
  Node level;
  Node weight;       ///< An input: 1 above the surface, 0 below, and between when sliding on it.
  Node off_surface;  ///< An input: 0 while at rest on the surface, and so on neither side; else 1.
  Node written;      ///< A comparison that gave it.
};

/// A floor, ceil or mod of time, which jumps when `argument` passes a whole number.
struct LockedStair {
  Node step;  ///< It is the same throughout a time segment.
  Node argument;
};

/// The rates with every comparison replaced by an input, so that they are smooth across any step.
struct LockedRates {
  Nodes rates;
  /// Inputs for the time segment between two breakpoints: a time within it, at which conditions
  /// on t are decided, then the value and the slope of each driven node at that time.
  Nodes segment;
  std::vector<SwitchingSurface> surfaces;
  /// With sensitivities: those whose jumps move with a parameter, inner ones first.
  std::vector<LockedStair> stairs;
  Nodes conditions;  ///< Each event's, held still in the same way; 0 if it has none.
};

/// Adds its nodes to the equations' graph.
LockedRates lock_modes(Equations& equations);

/// The outputs, with the comparisons of these surfaces decided by their inputs.
Nodes decide_by(std::span<const SwitchingSurface> surfaces, Equations& equations, NodeSpan outputs);

}  // namespace episteer::solve
