#include "expr/walk.hpp"

#include <algorithm>
#include <memory>

#include "base/progress.hpp"

namespace episteer::expr {
namespace {

/// Builds the roots again from the leaves up, with `from` replaced by `to`.
Nodes rebuild(Graph& graph, NodeSpan roots, NodeSpan from, NodeSpan to, bool keep_names) {
  const std::vector<bool> replaced = marks(graph, from);
  Nodes image(graph.size());
  for (std::size_t i = 0; i < from.size(); ++i) image[from[i].id] = to[i];
  for (const Node node : reachable(graph, roots, from)) {
    if (replaced[node.id]) continue;
    const Op op = graph.op(node);
    std::array<Node, 3> operands = graph.operands(node);
    for (int k = 0; k < arity(op); ++k) operands[k] = image[operands[k].id];
    if (operands == graph.operands(node) && (keep_names || op != Op::named)) {
      image[node.id] = node;
    } else {
      const auto [a, b, c] = operands;
      image[node.id] = op == Op::named ? a : graph.make(op, a, b, c);
    }
  }
  return nodes_of(roots, [&](Node root) { return image[root.id]; });
}

}  // namespace

std::vector<bool> marks(const Graph& graph, NodeSpan nodes) {
  std::vector<bool> marked(graph.size());
  for (const Node node : nodes) marked[node.id] = true;
  return marked;
}

Nodes reachable(const Graph& graph, NodeSpan roots, NodeSpan inputs) {
  checkpoint();  // Nearly all symbolic work walks the graph, and so can be stopped here.
  const std::vector<bool> is_input = marks(graph, inputs);
  std::vector<bool> seen(graph.size());
  Nodes found;
  const auto visit = [&](Node node) {
    if (!seen[node.id]) found.push_back(node);
    seen[node.id] = true;
  };
  std::ranges::for_each(roots, visit);
  for (std::size_t next = 0; next < found.size();) {
    const Node node = found[next++];
    if (is_input[node.id]) continue;
    for (int k = 0; k < arity(graph.op(node)); ++k) visit(graph.operands(node)[k]);
  }
  std::ranges::sort(found);
  return found;
}

std::vector<bool> dependents(const Graph& graph, NodeSpan inputs) {
  checkpoint();
  std::vector<bool> depends = marks(graph, inputs);
  for (Node node; node.id < graph.size(); ++node.id) {
    for (int k = 0; k < arity(graph.op(node)); ++k) {
      if (depends[graph.operands(node)[k].id]) depends[node.id] = true;
    }
  }
  return depends;
}

bool depends_on(const Graph& graph, NodeSpan roots, NodeSpan inputs) {
  const Nodes used = reachable(graph, roots, inputs);
  return std::ranges::any_of(inputs,
                             [&](Node input) { return std::ranges::binary_search(used, input); });
}

bool uses(const Graph& graph, NodeSpan roots, bool (*test)(Op)) {
  return std::ranges::any_of(reachable(graph, roots),
                             [&](Node used) { return test(graph.op(used)); });
}

std::vector<double> evaluate(const Graph& graph, NodeSpan roots, NodeSpan inputs,
                             std::span<const double> values) {
  const Nodes order = reachable(graph, roots, inputs);
  const std::vector<bool> given = marks(graph, inputs);
  // Left uninitialised, so that the cost follows the expression's size and not the graph's.
  const auto value = std::make_unique_for_overwrite<double[]>(graph.size());
  value[zero.id] = 0;
  for (std::size_t i = 0; i < inputs.size(); ++i) value[inputs[i].id] = values[i];
  for (const Node node : order) {
    if (given[node.id]) continue;
    const auto [a, b, c] = graph.operands(node);
    value[node.id] =
        graph.number(node).value_or(apply(graph.op(node), value[a.id], value[b.id], value[c.id]));
  }
  std::vector<double> result;
  for (const Node root : roots) result.push_back(value[root.id]);
  return result;
}

double evaluate(const Graph& graph, Node root, NodeSpan inputs, std::span<const double> values) {
  return evaluate(graph, NodeSpan(&root, 1), inputs, values)[0];
}

Nodes substitute(Graph& graph, NodeSpan roots, NodeSpan from, NodeSpan to) {
  return rebuild(graph, roots, from, to, true);
}

Node substitute(Graph& graph, Node root, NodeSpan from, NodeSpan to) {
  return substitute(graph, NodeSpan(&root, 1), from, to)[0];
}

Nodes expand(Graph& graph, NodeSpan roots, NodeSpan kept) {
  return rebuild(graph, roots, kept, kept, false);
}

std::vector<SignedTerm> terms(const Graph& graph, Node sum) {
  std::vector<SignedTerm> found;
  std::vector<SignedTerm> pending{{sum, true}};
  while (!pending.empty()) {
    const SignedTerm term = pending.back();
    pending.pop_back();
    const Op op = graph.op(term.node);
    const std::array<Node, 3> operands = graph.operands(term.node);
    if (op == Op::add || op == Op::subtract) {
      pending.push_back({operands[1], term.added == (op == Op::add)});
      pending.push_back({operands[0], term.added});
    } else if (op == Op::negate) {
      pending.push_back({operands[0], !term.added});
    } else if (term.node != zero) {
      found.push_back(term);
    }
  }
  return found;
}

}  // namespace episteer::expr
