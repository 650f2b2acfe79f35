#pragma once

#include "analysis/system.hpp"

/// Equations solved as formulas.
namespace episteer::analysis {

/// The nodes in terms of the file's parameters and the compartments alone, simplified: names are
/// written out, controls are at their baselines, and time is the system's day.
Nodes in_parameters(const Model& model, Graph& graph, const System& system, const Nodes& nodes);

/// The formulas that give `state`, a root of the equations. It solves for one compartment at a
/// time, from an equation that is linear or quadratic in it, if need be once divided by it.
std::optional<Nodes> solve_for_state(Graph& graph, const System& system, Nodes equations,
                                     const Vector& state);

/// The solution x of V x = b, for an M-matrix V by rows. Throws a ComputeError if it grows too
/// long.
Nodes solve_linear(Graph& graph, Nodes v, Nodes b);

}  // namespace episteer::analysis
