#include "analysis/symbolic/elimination.hpp"

#include "analysis/symbolic/algebra.hpp"
#include "expr/derivative.hpp"
#include "expr/print/print.hpp"
#include "expr/term.hpp"
#include "expr/walk.hpp"

namespace episteer::analysis {
namespace {

constexpr double longest_formula = 600;

Node replaced(Graph& graph, Node root, Node from, Node to) {
  if (!expr::depends_on(graph, root, from)) return root;
  return simplify(graph, expr::substitute(graph, root, {&from, 1}, {&to, 1}));
}

/// The root of a x² + b x + c that x has in this state, as logistic growth with an inflow needs.
std::optional<Node> quadratic_root(Graph& graph, const System& system, Node equation, Node x,
                                   const Vector& state) {
  const Node slope = simplify(graph, expr::derivative(graph, equation, x));
  const Node curvature = simplify(graph, expr::derivative(graph, slope, x));
  if (expr::depends_on(graph, curvature, system.states)) return {};
  const Vector values = values_at(graph, system, std::array{slope, curvature}, state);
  if (!(std::abs(values[0] * values[1]) > 0)) return {};
  // At a root the slope is plus or minus the square root of the discriminant.
  const Term b = graph(replaced(graph, slope, x, expr::zero));
  const Node product =
      simplify(graph, 2 * graph(curvature) * replaced(graph, equation, x, expr::zero));
  const Term root = (b * b - product).apply(Op::sqrt);
  return simplify(graph, ((values[0] > 0 ? root : -root) - b) / curvature);
}

/// Unknown j from one equation, in terms of the other unknowns.
std::optional<Node> isolate(Graph& graph, const System& system, Node equation, std::size_t j,
                            const Vector& state) {
  const Node x = system.states[j];
  if (!expr::depends_on(graph, equation, x)) return {};
  if (replaced(graph, equation, x, expr::zero) == expr::zero) {
    if (state[j] == 0) return expr::zero;
    equation = simplify(graph, graph(equation) / x);
  }
  const Node slope = simplify(graph, expr::derivative(graph, equation, x));
  if (expr::depends_on(graph, slope, x)) return quadratic_root(graph, system, equation, x, state);
  if (!(std::abs(values_at(graph, system, {&slope, 1}, state)[0]) > 0)) return {};
  return simplify(graph, -graph(replaced(graph, equation, x, expr::zero)) / slope);
}

struct Choice {
  std::size_t equation;
  std::size_t unknown;
  Node value;
};

/// The unknown whose formula is shortest. Each is tried in its own equation first.
std::optional<Choice> easiest(Graph& graph, const System& system, const Nodes& equations,
                              const Vector& state) {
  const std::size_t n = equations.size();
  const auto cost = [&](Node value) {
    return expr::printed_size(graph, value) + 100 * expr::depends_on(graph, value, system.states);
  };
  std::optional<Choice> best;
  for (std::size_t shift = 0; shift < n && !best; ++shift) {
    for (std::size_t i = 0; i < n; ++i) {
      const std::size_t j = (i + shift) % n;
      const auto value = isolate(graph, system, equations[i], j, state);
      if (value && (!best || cost(*value) < cost(best->value))) best = {i, j, *value};
    }
  }
  return best;
}

}  // namespace

Nodes in_parameters(const Model& model, Graph& graph, const System& system, const Nodes& nodes) {
  const Nodes kept = written_parameters(model);
  Nodes written =
      expr::substitute(graph, expr::expand(graph, nodes, kept), joined(kept, {system.time}),
                       joined(kept, {graph.constant(system.day)}));
  for (Node& node : written) node = simplify(graph, node);
  return written;
}

std::optional<Nodes> solve_for_state(Graph& graph, const System& system, Nodes equations,
                                     const Vector& state) {
  Nodes solution = system.states;
  for (std::size_t solved = 0; solved < system.size(); ++solved) {
    const std::optional<Choice> choice = easiest(graph, system, equations, state);
    if (!choice || expr::printed_size(graph, choice->value) > longest_formula) return {};
    equations[choice->equation] = expr::zero;
    for (Nodes* list : {&equations, &solution}) {
      for (Node& node : *list) {
        node = replaced(graph, node, system.states[choice->unknown], choice->value);
        if (expr::printed_size(graph, node) > 2 * longest_formula) return {};
      }
    }
  }
  return solution;
}

Nodes solve_linear(Graph& graph, Nodes v, Nodes b) {
  const std::size_t n = b.size();
  const auto reduce = [&](Node& target, Node factor, Node source) {
    if (source == expr::zero) return;
    target = graph(target) - graph(factor) * source;
    if (expr::printed_size(graph, target) > longest_formula) {
      throw ComputeError("the inverse of V is too long to write out");
    }
    target = simplify(graph, target);
  };
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t i = k + 1; i < n; ++i) {
      if (v[i * n + k] == expr::zero) continue;
      const Node factor = graph(v[i * n + k]) / v[k * n + k];
      for (std::size_t j = k + 1; j < n; ++j) reduce(v[i * n + j], factor, v[k * n + j]);
      reduce(b[i], factor, b[k]);
    }
  }
  for (std::size_t k = n; k-- > 0;) {
    for (std::size_t j = k + 1; j < n; ++j) {
      if (v[k * n + j] != expr::zero) reduce(b[k], v[k * n + j], b[j]);
    }
    b[k] = simplify(graph, graph(b[k]) / v[k * n + k]);
  }
  return b;
}

}  // namespace episteer::analysis
