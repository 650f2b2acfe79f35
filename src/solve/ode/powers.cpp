#include "solve/ode/powers.hpp"

#include <algorithm>
#include <cmath>

#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::solve {
namespace {

/// As a share of the base's size. The default accuracy is far finer.
constexpr double tolerated_overshoot = 1e-6;
constexpr double straightened = 1e-8;  ///< Likewise. It is well above the absolute tolerance.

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

double size_of_base(const Equations& equations, Node base) {
  const Nodes inputs = joined({equations.states, {&equations.time, 1}});
  double size = 0;
  for (const double each :
       {0.0, linalg::max_abs(expr::evaluate(equations.graph, equations.initial))}) {
    Vector values(inputs.size(), each);
    values.back() = 0;
    const double value = expr::evaluate(equations.graph, base, inputs, values);
    if (std::isfinite(value)) size = std::max(size, std::abs(value));
  }
  return size;
}

/// `power` is as written, and `image` is the same with its operands continued.
Node continued(Equations& equations, Node power, Node image) {
  Graph& graph = equations.graph;
  const Node written = graph.operands(power)[0];
  const Op op = graph.op(power);
  const expr::Term base = graph(graph.operands(image)[0]);
  const expr::Term exponent =
      graph(op == Op::sqrt ? graph.constant(0.5) : graph.operands(image)[1]);
  const double size = size_of_base(equations, written);
  const bool is_plain = is_sum_or_product(equations, written);
  const double fixed = fixed_exponent(equations, power);
  if (is_plain && size > 0 && !(fixed < 0 || fixed > 1) &&
      expr::depends_on(graph, written, equations.refilled)) {
    const expr::Term least = base.constant(straightened * size);
    return base * base.apply(Op::abs).apply(Op::max, least).apply(Op::power, exponent - 1);
  }
  // The condition is no comparison, so the solver sees a kink in it and not a threshold.
  const expr::Term held = is_plain && equations.counts_individuals
                              ? base
                              : base.apply(Op::max, graph.constant(-tolerated_overshoot * size));
  const expr::Term beyond = base - held.apply(Op::min, expr::zero);
  return beyond.apply(Op::choose, image, graph.make(Op::power, expr::zero, exponent));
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
    if (std::ranges::binary_search(powers, node)) image = continued(equations, node, image);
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

bool is_refilled(const Equations& equations, std::size_t compartment) {
  const Graph& graph = equations.graph;
  const Node state = equations.states[compartment];
  Vector values(equations.states.size() + 1, 1);
  values[compartment] = 0;
  const Nodes inputs = joined({equations.states, {&equations.time, 1}});
  bool gains = false;
  for (const auto& [term, added] : expr::terms(graph, equations.rates[compartment])) {
    const bool vanishes =
        expr::depends_on(graph, term, state) && expr::evaluate(graph, term, inputs, values) == 0;
    if (!vanishes && !added) return false;
    gains |= !vanishes;
  }
  return gains;
}

}  // namespace episteer::solve
