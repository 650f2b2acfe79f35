#include "expr/reverse_ad.hpp"

#include "expr/derivative_rules.hpp"
#include "expr/walk.hpp"

namespace episteer::expr {
namespace {

/// A double with the interface of a Term.
struct Number {
  double value;

  operator double() const { return value; }
  [[nodiscard]] Number apply(Op op, double b = 0, double c = 0) const {
    return {expr::apply(op, value, b, c)};
  }
};

}  // namespace

std::vector<double> reverse_ad(const Graph& graph, NodeSpan roots, std::span<const double> weights,
                               NodeSpan inputs, std::span<const double> values) {
  const Nodes order = reachable(graph, roots, inputs);
  const std::vector<double> in_order = evaluate(graph, order, inputs, values);
  std::vector<Number> value(graph.size());
  for (std::size_t k = 0; k < order.size(); ++k) value[order[k].id] = {in_order[k]};
  const std::vector<bool> is_input = marks(graph, inputs);

  std::vector<double> adjoint(graph.size());
  for (std::size_t k = 0; k < roots.size(); ++k) adjoint[roots[k].id] += weights[k];
  for (auto node = order.rbegin(); node != order.rend(); ++node) {
    if (is_input[node->id] || adjoint[node->id] == 0) continue;
    const std::array<Node, 3> operands = graph.operands(*node);
    for (int k = 0; k < arity(graph.op(*node)); ++k) {
      const auto seed = [k](int operand) { return Number{operand == k ? 1.0 : 0.0}; };
      adjoint[operands[k].id] +=
          adjoint[node->id] * chain_rule<double>(graph.op(*node), value[node->id],
                                                 value[operands[0].id], value[operands[1].id],
                                                 seed(0), seed(1), seed(2));
    }
  }
  return adjoint;
}

}  // namespace episteer::expr
