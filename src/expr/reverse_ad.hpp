#pragma once

#include "expr/graph.hpp"

namespace episteer::expr {

/// For every node, by id, the derivative of Σ weights[k] · roots[k] with respect to it, where
/// `inputs` have `values`. One reverse sweep gives them all, which matters for a contact matrix of
/// thousands of parameters. What is derived from a node follows it, unless that is an input.
std::vector<double> reverse_ad(const Graph& graph, NodeSpan roots, std::span<const double> weights,
                               NodeSpan inputs, std::span<const double> values);

}  // namespace episteer::expr
