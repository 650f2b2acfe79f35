#pragma once

#include "control/problem.hpp"

namespace episteer::control {

/// The expressions with each kink and each jump in the variables rounded off: min, max, abs,
/// step and if. Newton's method cannot see these, and an optimum often sits on one.
///
/// An expression changes only where the two sides that are compared differ by less than `smoothing`
/// times the size of their terms. A comparison of one term with 0 has no such size, and stays.
Nodes smoothed(expr::Graph& graph, expr::NodeSpan roots, expr::NodeSpan variables, Node smoothing);

}  // namespace episteer::control
