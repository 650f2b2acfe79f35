#pragma once

#include "expr/graph.hpp"

namespace episteer::expr {

/// For every node of the graph, by id: whether it is one of `nodes`.
std::vector<bool> marks(const Graph& graph, NodeSpan nodes);

/// Every node that the roots use, operands before their users. The walk includes the `inputs`
/// that it reaches, and does not look inside them.
Nodes reachable(const Graph& graph, NodeSpan roots, NodeSpan inputs = {});

/// For every node of the graph, by id: whether it is one of `inputs` or uses one.
std::vector<bool> dependents(const Graph& graph, NodeSpan inputs);
bool depends_on(const Graph& graph, NodeSpan roots, NodeSpan inputs);
inline bool depends_on(const Graph& graph, Node node, NodeSpan inputs) {
  return depends_on(graph, NodeSpan(&node, 1), inputs);
}
inline bool depends_on(const Graph& graph, Node node, Node input) {
  return depends_on(graph, node, NodeSpan(&input, 1));
}

/// Whether the roots use an operation for which `test` holds, such as `is_over_time`.
bool uses(const Graph& graph, NodeSpan roots, bool (*test)(Op));
inline bool uses(const Graph& graph, Node node, bool (*test)(Op)) {
  return uses(graph, NodeSpan(&node, 1), test);
}

/// Values, with `inputs` set to `values`. A symbol with no value is NaN. This is for one-off use:
/// in a loop, compile a kernel::Function.
std::vector<double> evaluate(const Graph& graph, NodeSpan roots, NodeSpan inputs = {},
                             std::span<const double> values = {});
double evaluate(const Graph& graph, Node root, NodeSpan inputs = {},
                std::span<const double> values = {});

/// Replaces each of `from` by the same element of `to`. A named node whose value changes thereby
/// loses its name, and so is no longer the node that the model lists.
Nodes substitute(Graph& graph, NodeSpan roots, NodeSpan from, NodeSpan to);
Node substitute(Graph& graph, Node root, NodeSpan from, NodeSpan to);

/// Writes out every named node but those in `kept`.
Nodes expand(Graph& graph, NodeSpan roots, NodeSpan kept);

struct SignedTerm {
  Node node;
  bool added;
};

/// The terms of a sum as written: it opens neither products nor names.
std::vector<SignedTerm> terms(const Graph& graph, Node sum);

}  // namespace episteer::expr
