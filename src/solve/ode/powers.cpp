#include "solve/ode/powers.hpp"

#include <algorithm>
#include <cmath>

#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::solve {
namespace {

/// As a share of the base's size. The default accuracy is far finer.
constexpr double tolerated_overshoot = 1e-6;

/// NaN unless it is the same in every run and at all times.
double fixed_exponent(const Equations& equations, Node power) {
  const Graph& graph = equations.graph;
  if (graph.op(power) == Op::sqrt) return 0.5;
  const Node exponent = graph.operands(power)[1];
  const Nodes varying = joined({equations.states, equations.parameters, equations.driven});
  return expr::depends_on(graph, exponent, varying) ? NAN : expr::evaluate(graph, exponent);
}

/// The roots and broken powers of the states that these expressions use, ascending.
Nodes broken_powers(const Equations& equations, NodeSpan roots) {
  const Graph& graph = equations.graph;
  Nodes powers = expr::reachable(
      graph, roots, joined({equations.states, equations.parameters, equations.driven}));
  std::erase_if(
      powers, [&](Node node) { return graph.op(node) != Op::power && graph.op(node) != Op::sqrt; });
  if (powers.empty()) return powers;
  const std::vector<bool> reads_state = expr::dependents(graph, equations.states);
  std::erase_if(powers, [&](Node power) {
    if (!reads_state[graph.operands(power)[0].id]) return true;
    const double exponent = fixed_exponent(equations, power);
    return exponent == std::round(exponent);
  });
  return powers;
}

bool is_sum_or_product(const Equations& equations, Node base) {
  const Graph& graph = equations.graph;
  const std::vector<bool> reads_state = expr::dependents(graph, equations.states);
  const std::array kept{Op::symbol, Op::named, Op::add, Op::multiply, Op::divide};
  return std::ranges::all_of(expr::reachable(graph, {&base, 1}), [&](Node node) {
    return !reads_state[node.id] || std::ranges::count(kept, graph.op(node)) > 0;
  });
}

/// How far below 0 the base may go.
double depth_allowed(const Equations& equations, Node base) {
  if (equations.counts_individuals && is_sum_or_product(equations, base)) return INFINITY;
  const Nodes inputs = joined({equations.states, {&equations.time, 1}});
  double size = 0;
  for (const double each :
       {0.0, linalg::max_abs(expr::evaluate(equations.graph, equations.initial))}) {
    Vector values(inputs.size(), each);
    values.back() = 0;
    const double value = expr::evaluate(equations.graph, base, inputs, values);
    if (std::isfinite(value)) size = std::max(size, std::abs(value));
  }
  return tolerated_overshoot * size;
}

}  // namespace

Nodes continue_powers(Equations& equations, NodeSpan roots) {
  const Nodes powers = broken_powers(equations, roots);
  if (powers.empty()) return {roots.begin(), roots.end()};
  Graph& graph = equations.graph;
  const Nodes inputs = joined({equations.states, equations.parameters, equations.driven});
  const std::vector<bool> is_input = expr::marks(graph, inputs);
  Nodes images(graph.size());
  for (const Node node : expr::reachable(graph, roots, inputs)) {
    const Op op = graph.op(node);
    Node& image = images[node.id] = node;
    if (is_input[node.id] || expr::arity(op) == 0 || op == Op::per_period) continue;
    const Nodes operands =
        nodes_of(graph.operands(node), [&](Node each) { return images[each.id]; });
    if (!std::ranges::equal(operands, graph.operands(node))) {
      image = op == Op::named ? graph.named(std::string(graph.name(node)), operands[0])
                              : graph.make(op, operands[0], operands[1], operands[2]);
    }
    if (std::ranges::binary_search(powers, node)) {
      // The condition is no comparison, so the solver sees a kink in it and not a threshold.
      const expr::Term base = graph(operands[0]);
      const double depth = depth_allowed(equations, graph.operands(node)[0]);
      const expr::Term held =
          std::isinf(depth) ? base : base.apply(Op::max, graph.constant(-depth));
      const expr::Term beyond = base - held.apply(Op::min, expr::zero);
      image = beyond.apply(Op::choose, image, graph.make(op, expr::zero, operands[1]));
    }
    if (const auto label = equations.labels.find(node); label != equations.labels.end())
      equations.labels.emplace(image, label->second);
  }
  return nodes_of(roots, [&](Node root) { return images[root.id]; });
}

std::vector<std::size_t> emptying_compartments(const Equations& equations) {
  const Graph& graph = equations.graph;
  Nodes powers = broken_powers(equations, equations.rates);
  std::erase_if(powers, [&](Node power) { return fixed_exponent(equations, power) > 1; });
  std::vector<std::size_t> emptying;
  for (std::size_t i = 0; i < equations.compartments && !powers.empty(); ++i) {
    Nodes losses;
    for (const auto& [term, added] : expr::terms(graph, equations.rates[i])) {
      if (!added) losses.push_back(term);
    }
    const std::vector<bool> reads_it = expr::dependents(graph, {&equations.states[i], 1});
    const auto is_power_of_it = [&](Node node) {
      return std::ranges::binary_search(powers, node) && reads_it[graph.operands(node)[0].id];
    };
    if (std::ranges::any_of(expr::reachable(graph, losses), is_power_of_it)) emptying.push_back(i);
  }
  return emptying;
}

}  // namespace episteer::solve
