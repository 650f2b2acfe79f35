#pragma once

#include "solve/equations.hpp"

namespace episteer::solve {

/// Where a comparison that is not known before the run changes its truth: `level` = 0.
struct Surface {
  expr::Node level;
  expr::Node weight;  ///< An input: 1 above the surface, 0 below, and between when sliding on it.
  expr::Node sided;   ///< An input: 0 while at rest on the surface, and so on neither side; else 1.
  expr::Node written;  ///< A comparison that gave it.
};

expr::Nodes field_of(std::span<const Surface> surfaces, expr::Node Surface::*field);

/// The rates with every jump held still, so that they are smooth across any step, however long.
struct FrozenRates {
  expr::Nodes rates;
  /// Inputs for the piece of time between two breakpoints: a time within it, at which conditions
  /// on t are decided, then the value and the slope of each driven node at that time.
  expr::Nodes piece;
  std::vector<Surface> surfaces;
};

/// Adds its nodes to the equations' graph.
FrozenRates freeze(Equations& equations);

/// The outputs, with the comparisons of these surfaces decided by their inputs.
expr::Nodes decide_by(std::span<const Surface> surfaces, Equations& equations,
                      expr::NodeSpan outputs);

}  // namespace episteer::solve
