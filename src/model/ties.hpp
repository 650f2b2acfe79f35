#pragma once

#include "model/model.hpp"

/// A time that falls on a jump, as 0.3 does in mod(t, 0.1), may be put on either side of it by
/// rounding. That is nothing to an integral, but decides a value that is read at one instant.
namespace episteer::model {

/// Whether the model or the outputs have an event, a table, a repeating schedule or a staircase.
/// Other jumps are at times that are written out, and need no allowance for rounding.
bool has_computed_jumps(const Model& model, const expr::Graph& graph, expr::NodeSpan outputs = {});

/// The roots, with comparisons and staircases of time that take a near tie for an exact one.
/// It does not look inside the `inputs`.
Nodes settle_ties(expr::Graph& graph, Node time, expr::NodeSpan roots, expr::NodeSpan inputs = {});

/// A time just after this one, which is past any jump that is tied with it.
double past_ties(double time);

/// The times, with any that rounding has put just before a jump of the rates moved just past it.
std::vector<double> settled_times(const Model& model, std::vector<double> times);

}  // namespace episteer::model
