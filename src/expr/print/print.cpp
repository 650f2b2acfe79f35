#include "expr/print/print.hpp"

#include <algorithm>

#include "expr/walk.hpp"

namespace episteer::expr {
namespace {

/// How tightly an expression holds together. A leading minus binds like a sum.
enum class Binding { comparison, sum, product, power, atom };

bool is_sum(Op op) { return op == Op::add || op == Op::subtract; }
bool is_product(Op op) { return op == Op::multiply || op == Op::divide; }

class Printer {
 public:
  explicit Printer(const Graph& graph) : graph_(graph) {}

  [[nodiscard]] Formula print(Node node) const {
    const Op op = graph_.op(node);
    const auto [a, b, c] = graph_.operands(node);
    if (const auto value = graph_.number(node)) return Formula::number(*value, 17);
    if (op == Op::symbol || op == Op::named) return Formula::name(graph_.name(node));
    if (is_sum(op)) return sum(node);
    if (is_product(op)) return product(node);
    if (op == Op::negate) {
      return Formula{"-", "-", "<mo form=\"prefix\">−</mo>"} + operand(a, Binding::product);
    }
    if (op == Op::power) return superscript(operand(a, Binding::atom), print(b));
    if (is_step(node)) return function("step", {b});
    if (is_comparison(op)) return comparison(op, a, b);
    if (op == Op::sqrt) return square_root(print(a));
    if (op == Op::floor || op == Op::ceil) return rounding(op, print(a));
    if (op == Op::gamma_function)
      return call({"gamma_function", "\\Gamma", "<mi>Γ</mi>"}, std::array{print(a)});
    Nodes arguments{a, b, c};
    arguments.resize(arity(op));
    return function(function_name(op), arguments);
  }

 private:
  [[nodiscard]] bool is_step(Node node) const {
    return graph_.op(node) == Op::less_equal && graph_.operands(node)[0] == zero;
  }

  [[nodiscard]] Binding binding(Node node) const {
    const Op op = graph_.op(node);
    if (const auto value = graph_.number(node)) {
      if (*value < 0) return Binding::sum;
      const bool has_exponent = *value != 0 && (*value < 1e-4 || *value >= 1e16);
      return has_exponent ? Binding::product : Binding::atom;
    }
    if (is_comparison(op) && !is_step(node)) return Binding::comparison;
    if (is_sum(op) || op == Op::negate) return Binding::sum;
    if (is_product(op)) return Binding::product;
    return op == Op::power ? Binding::power : Binding::atom;
  }

  /// The printed node, in brackets unless it binds at least this tightly.
  [[nodiscard]] Formula held(const Formula& printed, Node node, Binding least) const {
    return binding(node) < least ? bracketed(printed) : printed;
  }

  [[nodiscard]] Formula operand(Node node, Binding least) const {
    return held(print(node), node, least);
  }

  /// The nodes of a chain such as a + b - c, innermost first. Long sums would overflow a recursion.
  [[nodiscard]] Nodes chain(Node node, bool (*is_link)(Op)) const {
    Nodes links;
    for (; is_link(graph_.op(node)); node = graph_.operands(node)[0]) links.push_back(node);
    std::ranges::reverse(links);
    return links;
  }

  [[nodiscard]] Formula sum(Node node) const {
    const Nodes links = chain(node, is_sum);
    Formula result = operand(graph_.operands(links[0])[0], Binding::sum);
    for (const Node link : links) {
      const bool adds = graph_.op(link) == Op::add;
      const Formula term =
          operand(graph_.operands(link)[1], adds ? Binding::sum : Binding::product);
      result += Formula::sign(adds ? "+" : "-");
      result += term.text.starts_with('-') ? bracketed(term) : term;
    }
    return result;
  }

  [[nodiscard]] Formula product(Node node) const {
    const Nodes links = chain(node, is_product);
    const Node first = graph_.operands(links[0])[0];
    const Formula numerator = print(first);
    Formula result = held(numerator, first, Binding::product);
    for (const Node link : links) {
      const Node right = graph_.operands(link)[1];
      const Formula factor = print(right);
      if (graph_.op(link) == Op::multiply) {
        result += times(held(factor, right, Binding::product));
        continue;
      }
      // A fraction's bar does the work of brackets, except in text.
      std::string text = result.text + "/" + held(factor, right, Binding::power).text;
      result = fraction(link == links[0] ? numerator : result, factor);
      result.text = std::move(text);
    }
    return result;
  }

  [[nodiscard]] static Formula times(const Formula& factor) {
    const bool begins_with_digit = factor.latex[0] >= '0' && factor.latex[0] <= '9';
    return (begins_with_digit ? Formula{"*", " \\cdot ", "<mo>⋅</mo>"} : Formula::sign("*")) +
           factor;
  }

  [[nodiscard]] Formula comparison(Op op, Node a, Node b) const {
    const Formula sign = op == Op::equal ? Formula{" == ", " = ", "<mo>=</mo>"}
                                         : Formula::sign(op == Op::less ? "<" : "<=");
    return operand(a, Binding::sum) + sign + operand(b, Binding::sum);
  }

  [[nodiscard]] static Formula square_root(const Formula& inner) {
    return {"sqrt(" + inner.text + ")", "\\sqrt{" + inner.latex + "}",
            "<msqrt>" + inner.mathml + "</msqrt>"};
  }

  [[nodiscard]] static Formula rounding(Op op, const Formula& inner) {
    const std::string name(function_name(op));
    const bool is_down = op == Op::floor;
    return Formula{name + "(", "\\left\\l" + name + " ",
                   is_down ? "<mrow><mo>⌊</mo>" : "<mrow><mo>⌈</mo>"} +
           inner +
           Formula{")", "\\right\\r" + name + " ",
                   is_down ? "<mo>⌋</mo></mrow>" : "<mo>⌉</mo></mrow>"};
  }

  [[nodiscard]] Formula function(std::string_view name, const Nodes& arguments) const {
    std::vector<Formula> printed;
    for (const Node argument : arguments) printed.push_back(print(argument));
    return call(Formula::words(name), printed);
  }

  const Graph& graph_;
};

}  // namespace

Formula to_formula(const Graph& graph, Node node) { return Printer(graph).print(node); }

std::string to_text(const Graph& graph, Node node) { return to_formula(graph, node).text; }

double printed_size(const Graph& graph, Node node) {
  std::vector<double> size(graph.size());
  for (const Node used : reachable(graph, {&node, 1})) {
    size[used.id] = 1;
    if (graph.op(used) == Op::named) continue;
    for (int k = 0; k < arity(graph.op(used)); ++k)
      size[used.id] += size[graph.operands(used)[k].id];
  }
  return size[node.id];
}

}  // namespace episteer::expr
