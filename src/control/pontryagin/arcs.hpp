#pragma once

#include "control/mesh.hpp"
#include "control/optimize.hpp"

namespace episteer::control {

/// The arcs of each control that enters linearly, control by control and in order of time.
std::vector<Arc> find_arcs(const Problem& problem, const Mesh& mesh, const MeshSolution& solution);

/// The mesh's knots with one at each switching time, and none so near to another on a singular arc
/// that a slight error in that time would show in the control.
Vector knots_for_arcs(const Problem& problem, const Mesh& mesh, std::span<const Arc> arcs);

}  // namespace episteer::control
