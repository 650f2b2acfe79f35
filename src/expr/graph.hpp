#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "expr/op.hpp"

namespace episteer::expr {

/// An expression in a graph, and in every copy of that graph. Equal expressions are the same
/// node, and operands have lower ids than their users, so a walk is a loop and never a recursion.
struct Node {
  std::uint32_t id = 0;
  friend auto operator<=>(Node, Node) = default;
};

inline constexpr Node zero{0};
inline constexpr Node one{1};

using Nodes = std::vector<Node>;
using NodeSpan = std::span<const Node>;

/// The node that a field or a function gives for each item.
template <class Items, class Field>
Nodes nodes_of(const Items& items, Field field) {
  Nodes nodes;
  for (const auto& item : items) nodes.push_back(std::invoke(field, item));
  return nodes;
}

class Term;

/// Expressions with shared parts. A graph only grows: to add to a model's, work on a copy.
///
/// Only time and the compartments are symbols. A parameter is a named node over its value, so any
/// expression can be evaluated as it stands. Derivatives, substitution and compilation accept any
/// node as an input; what is derived from that node then follows it.
class Graph {
 public:
  Graph();

  Node constant(double value);
  Node symbol(std::string_view name);
  Node named(std::string_view name, Node value);
  /// Drops trivial work, such as 0 * x and x + 0, but otherwise keeps the form as written.
  Node make(Op op, Node a, Node b = zero, Node c = zero);
  Node sum(NodeSpan terms);

  /// For arithmetic with operators: `Node flux = graph(beta) * s * i`. See expr/term.hpp.
  Term operator()(Node node);

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] Op op(Node node) const { return entries_[node.id].op; }
  /// Operands beyond the operation's arity are `zero`.
  [[nodiscard]] std::array<Node, 3> operands(Node node) const { return entries_[node.id].operands; }
  /// The number, if the node is a constant.
  [[nodiscard]] std::optional<double> number(Node node) const;
  /// The node must be a symbol or a named node.
  [[nodiscard]] std::string name(Node node) const { return names_[entries_[node.id].payload]; }

 private:
  struct Entry {
    Op op;
    std::array<Node, 3> operands;
    std::uint64_t payload = 0;  ///< A constant's bits, or an index into `names_`.
  };

  std::optional<Node> simplified(Op op, Node a, Node b, Node c);
  std::optional<Node> folded(Op op, Node a, Node b);
  Node intern(Entry entry, std::string_view name = {});
  std::uint32_t& slot(const Entry& entry, std::string_view name);
  void grow_table();

  std::vector<Entry> entries_;
  std::vector<std::string> names_;
  std::vector<std::uint32_t> table_;  ///< Open addressing, so that copying a graph is cheap.
};

}  // namespace episteer::expr
