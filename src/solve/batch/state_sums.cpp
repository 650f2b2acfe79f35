#include "solve/batch/state_sums.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "expr/walk.hpp"

namespace episteer::solve {
namespace {

constexpr std::size_t fewest_summed = 16;

/// Which nodes of some expressions are linear in the compartments, with fixed weights.
class Linearity {
 public:
  Linearity(const Equations& equations, const Nodes& used, NodeSpan inputs)
      : graph_(equations.graph), is_linear_(graph_.size()), values_(graph_.size(), NAN) {
    for (std::size_t i = 0; i < equations.compartments; ++i) states_[equations.states[i]] = i;
    const std::vector<bool> is_input = expr::marks(graph_, inputs);
    for (const Node node : used) {
      if (is_input[node.id]) {
        is_linear_[node.id] = states_.contains(node);
      } else {
        classify(node);
      }
    }
  }

  [[nodiscard]] bool holds(Node node) const { return is_linear_[node.id]; }

  /// Passes the weights down from a linear node, as reverse differentiation does.
  [[nodiscard]] StateSum expanded(Node root) const {
    StateSum sum{root, {}};
    std::map<Node, double> weights{{root, 1}};
    while (!weights.empty()) {
      const auto [node, weight] = *weights.rbegin();
      weights.erase(node);
      const auto [a, b, unused] = graph_.operands(node);
      const Op op = graph_.op(node);
      if (states_.contains(node)) {
        sum.terms.push_back({states_.at(node), weight});
      } else if (op == Op::multiply) {
        weights[holds(a) ? a : b] += weight * values_[holds(a) ? b.id : a.id];
      } else if (op == Op::divide) {
        weights[a] += weight / values_[b.id];
      } else {
        weights[a] += op == Op::negate ? -weight : weight;
        if (expr::arity(op) == 2) weights[b] += op == Op::subtract ? -weight : weight;
      }
    }
    return sum;
  }

 private:
  void classify(Node node) {
    const Op op = graph_.op(node);
    const auto [a, b, c] = graph_.operands(node);
    const auto is_fixed = [&](Node operand) { return std::isfinite(values_[operand.id]); };
    const std::array operands{a, b, c};
    if (op == Op::constant) {
      values_[node.id] = *graph_.number(node);
    } else if (std::all_of(operands.begin(), operands.begin() + expr::arity(op), is_fixed)) {
      values_[node.id] = expr::apply(op, values_[a.id], values_[b.id], values_[c.id]);
    }
    const bool is_scaled = holds(a) && is_fixed(b);
    is_linear_[node.id] = ((op == Op::named || op == Op::negate) && holds(a)) ||
                          ((op == Op::add || op == Op::subtract) && holds(a) && holds(b)) ||
                          (op == Op::multiply && (is_scaled || (is_fixed(a) && holds(b)))) ||
                          (op == Op::divide && is_scaled && values_[b.id] != 0);
  }

  const Graph& graph_;
  std::map<Node, std::size_t> states_;
  std::vector<bool> is_linear_;
  std::vector<double> values_;  ///< NaN for a node that may change, in time or between runs.
};

}  // namespace

std::vector<StateSum> long_sums(const Equations& equations, NodeSpan outputs) {
  if (equations.compartments < fewest_summed) return {};
  const Graph& graph = equations.graph;
  const Nodes inputs = joined({equations.states, equations.parameters, equations.driven});
  const Nodes used = expr::reachable(graph, outputs, inputs);
  const Linearity linearity(equations, used, inputs);
  const std::vector<bool> is_input = expr::marks(graph, inputs);
  std::vector<bool> is_read = expr::marks(graph, outputs);
  for (const Node node : used) {
    if (linearity.holds(node) || is_input[node.id]) continue;
    for (const Node operand : graph.operands(node)) is_read[operand.id] = true;
  }
  std::vector<StateSum> sums;
  for (const Node node : used) {
    if (!is_read[node.id] || !linearity.holds(node)) continue;
    StateSum sum = linearity.expanded(node);
    if (sum.terms.size() >= fewest_summed) sums.push_back(std::move(sum));
  }
  return sums;
}

}  // namespace episteer::solve
