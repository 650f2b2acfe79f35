#pragma once

#include "solve/equations.hpp"

namespace episteer::solve {

/// Where a comparison that is not known before the run changes its truth: `level` = 0.
struct SwitchingSurface {
  expr::Node level;
  expr::Node weight;  ///< An input: 1 above the surface, 0 below, and between when sliding on it.
  expr::Node
      off_surface;  ///< An input: 0 while at rest on the surface, and so on neither side; else 1.
  expr::Node written;  ///< A comparison that gave it.
};

expr::Nodes field_of(std::span<const SwitchingSurface> surfaces,
                     expr::Node SwitchingSurface::*field);

/// The rates with every jump held still, so that they are smooth across any step, however long.
struct LockedRates {
  expr::Nodes rates;
  /// Inputs for the piece of time between two breakpoints: a time within it, at which conditions
  /// on t are decided, then the value and the slope of each driven node at that time.
  expr::Nodes segment;
  std::vector<SwitchingSurface> surfaces;
};

/// Adds its nodes to the equations' graph.
LockedRates lock_modes(Equations& equations);

/// The outputs, with the comparisons of these surfaces decided by their inputs.
expr::Nodes decide_by(std::span<const SwitchingSurface> surfaces, Equations& equations,
                      expr::NodeSpan outputs);

}  // namespace episteer::solve
