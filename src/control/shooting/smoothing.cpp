#include "control/shooting/smoothing.hpp"

#include <algorithm>

#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::control {
namespace {

using expr::Op;
using expr::Term;

class Smoother {
 public:
  Smoother(expr::Graph& graph, Node smoothing) : graph_(graph), smoothing_(smoothing) {}

  Node rebuild(Op op, Node a, Node b, Node c) {
    if (op == Op::choose && std::ranges::count(soft_conditions_, a) > 0) return blend(a, b, c);
    const Node sharp = graph_.make(op, a, b, c);
    const bool kink = op == Op::abs || op == Op::min || op == Op::max;
    if (!kink && op != Op::less && op != Op::less_equal) return sharp;

    const Term gap = graph_(a) - b;
    const auto width = width_for(gap);
    if (!width) return sharp;
    const Term x = gap / *width;
    const Node near = gap.apply(Op::abs).apply(Op::less, *width);
    if (kink)
      return graph_.make(Op::choose, near, rounded_kink(op, graph_(a) + b, x, *width), sharp);
    // This quintic falls from 1 at x = -1 to 0 at x = 1, and is level to second order at both.
    const Term falling = 0.5 - x * (15 - x * x * (10 - 3 * x * x)) / 16;
    soft_conditions_.push_back(graph_.make(Op::choose, near, falling, sharp));
    return soft_conditions_.back();
  }

 private:
  std::optional<Node> width_for(Node gap) {
    Nodes sizes;
    for (const auto& term : expr::terms(graph_, gap)) {
      if (term.node != expr::zero) sizes.push_back(graph_.make(Op::abs, term.node));
    }
    if (sizes.size() < 2) return {};
    return graph_(smoothing_) * graph_.sum(sizes);
  }

  /// The quartic meets |x| at -1 and 1 with the same slope and curvature.
  static Term rounded_kink(Op op, Term sum, Term x, Node width) {
    const Term size = (3 + x * x * (6 - x * x)) / 8 * width;
    if (op == Op::abs) return size;
    return (op == Op::max ? sum + size : sum - size) / 2;
  }

  /// Away from the threshold, only the branch that is taken counts, even if the other is NaN.
  Node blend(Node share, Node taken, Node other) {
    const Node mixed = graph_(other) + graph_(share) * (graph_(taken) - other);
    const Node unless_whole = graph_.make(Op::choose, share, mixed, other);
    return graph_.make(Op::choose, graph_.make(Op::equal, share, expr::one), taken, unless_whole);
  }

  expr::Graph& graph_;
  Node smoothing_;
  Nodes soft_conditions_;
};

}  // namespace

Nodes smoothed(expr::Graph& graph, expr::NodeSpan roots, expr::NodeSpan variables, Node smoothing) {
  const std::vector<bool> varies = expr::dependents(graph, variables);
  Nodes rebuilt(graph.size());
  Smoother smoother(graph, smoothing);
  for (const Node node : expr::reachable(graph, roots, variables)) {
    const auto [a, b, c] = graph.operands(node);
    const bool stays = !varies[node.id] || std::ranges::count(variables, node) > 0;
    rebuilt[node.id] =
        stays ? node
              : smoother.rebuild(graph.op(node), rebuilt[a.id], rebuilt[b.id], rebuilt[c.id]);
  }
  Nodes result;
  for (const Node root : roots) result.push_back(rebuilt[root.id]);
  return result;
}

}  // namespace episteer::control
