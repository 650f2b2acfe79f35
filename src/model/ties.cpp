#include "model/ties.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/progress.hpp"
#include "expr/derivative.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::model {
namespace {

using expr::Op;

/// Times are tied if they differ by this share of |t| + 1. Dates in months are rounded the most.
constexpr double tied_share = 5e-13;

/// What must pass a whole number, or 0, for the node to jump.
Node level_of_jump(expr::Graph& graph, Node node) {
  const auto [a, b, c] = graph.operands(node);
  if (graph.op(node) == Op::mod) return graph(a) / b;
  return expr::is_comparison(graph.op(node)) ? Node(graph(a) - b) : a;
}

Node with_slack(Op op, expr::Term a, expr::Term b, expr::Term slack) {
  if (op == Op::floor) return (a + slack).apply(op);
  if (op == Op::ceil) return (a - slack).apply(op);
  if (op == Op::less) return (a + slack).apply(op, b);
  if (op == Op::less_equal) return (a - slack).apply(op, b);
  if (op == Op::equal) return (a - b).apply(Op::abs).apply(Op::less_equal, slack);
  const expr::Term rest = a - b * (a / b + slack).apply(Op::floor);
  return (rest * b).apply(Op::less, expr::zero).apply(Op::choose, expr::zero, rest);
}

}  // namespace

bool has_computed_jumps(const Model& model, const expr::Graph& graph, expr::NodeSpan outputs) {
  const auto is_computed = [](const Schedule& each) { return each.repeat || !each.file.empty(); };
  return !model.events.empty() || std::ranges::any_of(model.schedules, is_computed) ||
         expr::uses(graph, outputs, expr::is_staircase) ||
         expr::uses(graph, model.rates(), expr::is_staircase);
}

Nodes settle_ties(expr::Graph& graph, Node time, expr::NodeSpan roots, expr::NodeSpan inputs) {
  const Nodes used = expr::reachable(graph, roots, inputs);
  const std::vector<bool> given = expr::marks(graph, inputs);
  const std::vector<bool> varies = expr::dependents(graph, {&time, 1});
  Nodes jumps = used;
  std::erase_if(jumps, [&](Node node) {
    return given[node.id] || !varies[node.id] || !expr::can_jump(graph.op(node));
  });
  if (jumps.empty()) return {roots.begin(), roots.end()};

  Nodes levels;
  for (const Node jump : jumps) levels.push_back(level_of_jump(graph, jump));
  Nodes held(inputs.begin(), inputs.end());
  Nodes along_time(held.size(), expr::zero);
  held.push_back(time);
  along_time.push_back(tied_share * (graph(time).apply(Op::abs) + 1.0));
  const Nodes shifts = expr::directional_derivative(graph, levels, held, along_time);

  std::map<Node, Node> settled;
  const auto now = [&](Node node) { return settled.contains(node) ? settled[node] : node; };
  std::size_t next = 0;
  for (const Node node : used) {
    if (given[node.id] || !varies[node.id]) continue;
    const Op op = graph.op(node);
    const auto [a, b, c] = graph.operands(node);
    if (expr::can_jump(op)) {
      // Where the slope is not finite, as that of sqrt(t) at 0, there is no slack.
      const expr::Term size = graph(shifts[next++]).apply(Op::abs);
      const expr::Term slack = size.apply(Op::less, expr::one).apply(Op::choose, size, expr::zero);
      settled[node] = with_slack(op, graph(now(a)), graph(now(b)), slack);
    } else if (now(a) != a || now(b) != b || now(c) != c) {
      settled[node] = op == Op::named ? now(a) : graph.make(op, now(a), now(b), now(c));
    }
  }
  Nodes result;
  for (const Node root : roots) result.push_back(now(root));
  return result;
}

double past_ties(double time) { return time + 2 * tied_share * (std::abs(time) + 1); }

std::vector<double> settled_times(const Model& model, std::vector<double> times) {
  if (!has_computed_jumps(model, model.graph)) return times;
  expr::Graph graph = model.graph;
  const std::vector<bool> reads_state = expr::dependents(graph, model.states());
  Nodes jumps = expr::reachable(graph, model.rates());
  std::erase_if(jumps,
                [&](Node node) { return reads_state[node.id] || !expr::can_jump(graph.op(node)); });
  const Nodes settled = settle_ties(graph, model.time, jumps);
  for (double& time : times) {
    checkpoint();
    const auto at = [&](const Nodes& nodes) {
      return expr::evaluate(graph, nodes, {&model.time, 1}, {&time, 1});
    };
    const auto agree = [](double x, double y) { return !(std::abs(x - y) > 0); };
    if (!std::ranges::equal(at(jumps), at(settled), agree)) time = past_ties(time);
  }
  return times;
}

}  // namespace episteer::model
