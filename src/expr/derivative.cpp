#include "expr/derivative.hpp"

#include "base/progress.hpp"
#include "expr/derivative_rules.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::expr {
namespace {

/// Carries derivatives from the inputs up to the outputs, for one direction after another.
class ForwardSweep {
 public:
  ForwardSweep(Graph& graph, NodeSpan outputs, NodeSpan inputs)
      : graph_(graph), outputs_(outputs), inputs_(inputs), slopes_(graph.size()) {
    const std::vector<bool> is_input = marks(graph, inputs);
    order_ = reachable(graph, outputs, inputs);
    std::erase_if(order_, [&](Node node) { return is_input[node.id]; });
  }

  Nodes along(NodeSpan directions) {
    checkpoint();
    for (std::size_t j = 0; j < inputs_.size(); ++j) slopes_[inputs_[j].id] = directions[j];
    for (const Node node : order_) {
      const auto [a, b, c] = graph_.operands(node);
      const Node da = slopes_[a.id];
      const Node db = slopes_[b.id];
      const Node dc = slopes_[c.id];
      const bool is_flat = da == zero && db == zero && dc == zero;
      slopes_[node.id] = is_flat ? zero
                                 : chain_rule<Node>(graph_.op(node), graph_(node), graph_(a),
                                                    graph_(b), graph_(da), graph_(db), graph_(dc));
    }
    return nodes_of(outputs_, [&](Node output) { return slopes_[output.id]; });
  }

 private:
  Graph& graph_;
  NodeSpan outputs_;
  NodeSpan inputs_;
  Nodes order_;
  Nodes slopes_;
};

}  // namespace

Nodes directional_derivative(Graph& graph, NodeSpan outputs, NodeSpan inputs, NodeSpan directions) {
  return ForwardSweep(graph, outputs, inputs).along(directions);
}

Nodes jacobian(Graph& graph, NodeSpan outputs, NodeSpan inputs) {
  ForwardSweep sweep(graph, outputs, inputs);
  Nodes result(outputs.size() * inputs.size());
  for (std::size_t j = 0; j < inputs.size(); ++j) {
    Nodes direction(inputs.size(), zero);
    direction[j] = one;
    const Nodes column = sweep.along(direction);
    for (std::size_t i = 0; i < outputs.size(); ++i) result[i * inputs.size() + j] = column[i];
  }
  return result;
}

Nodes gradient(Graph& graph, Node output, NodeSpan inputs) {
  return jacobian(graph, {&output, 1}, inputs);
}

Node derivative(Graph& graph, Node output, Node input) {
  return gradient(graph, output, {&input, 1})[0];
}

}  // namespace episteer::expr
