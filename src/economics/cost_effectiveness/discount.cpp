#include "economics/cost_effectiveness/discount.hpp"

#include <algorithm>

#include "expr/term.hpp"
#include "expr/walk.hpp"
#include "model/reset.hpp"

namespace episteer::economics {

using expr::Node;
using expr::Op;

bool is_running_total(const model::Model& model, const expr::Graph& graph, Node node) {
  const expr::Nodes used = expr::reachable(graph, {&node, 1});
  const expr::Nodes read = expr::reachable(graph, model.expressions({model::Role::dynamics}));
  if (model::bare_impulse(model, graph, {&node, 1}) != nullptr) return false;
  return std::ranges::none_of(model.states(), [&](Node state) {
    return std::ranges::binary_search(used, state) && std::ranges::binary_search(read, state);
  });
}

Node discounted(const model::Model& model, expr::Graph& graph, Node total, double rate) {
  if (rate == 0) return total;
  const double decay = rate * convert_span(1, model.axis.unit, TimeUnit::year);
  const expr::Term weight = ((graph(model.time) - model.policy_start) * -decay).apply(Op::exp);
  // A counter Q accrues as it grows, and by parts ∫ w dQ = w Q + decay ∫ w Q dt, but for a constant
  // that all strategies share. That form needs no derivative, so it holds across events too.
  const auto at_end = [&](Node value) -> Node {
    const expr::Term last = (weight * value).apply(Op::final_value);
    if (!is_running_total(model, graph, value)) return last;
    return last + decay * (weight * value).apply(Op::cumulative);
  };
  expr::Nodes from;
  expr::Nodes to;
  for (const Node part : expr::reachable(graph, {&total, 1})) {
    const Node operand = graph.operands(part)[0];
    const Op op = graph.op(part);
    if (!expr::is_over_time(op)) continue;
    from.push_back(part);
    to.push_back(op == Op::cumulative    ? Node((weight * operand).apply(Op::cumulative))
                 : op == Op::final_value ? at_end(operand)
                                         : part);
  }
  expr::Term sum = graph(expr::zero);
  for (const auto [term, is_added] : expr::terms(graph, total)) {
    const Node value = expr::uses(graph, term, expr::is_over_time)
                           ? expr::substitute(graph, term, from, to)
                           : at_end(term);
    sum = is_added ? sum + value : sum - value;
  }
  return sum;
}

}  // namespace episteer::economics
