#pragma once

#include "solve/equations.hpp"
#include "solve/simulator.hpp"

namespace episteer::solve {

/// The model's equations, with a further state for each integral that the request needs. Such a
/// state is the node cumulative(x) itself.
Equations formulate(const model::Model& model, const Graph& graph, const Request& request);

}  // namespace episteer::solve
