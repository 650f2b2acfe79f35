#pragma once

#include <map>
#include <optional>

#include "expr/term.hpp"
#include "solve/equations.hpp"
#include "solve/events/mode_locking.hpp"

namespace episteer::solve {

/// Rebuilds expressions from the leaves up, with comparisons replaced by the inputs of surfaces.
/// Whatever a condition decides becomes linear in each surface's weight, as sliding needs.
class Rewriter {
 public:
  Rewriter(Graph& graph, const Dependence& uses, std::span<const SwitchingSurface> surfaces);

  /// What a node has become; at first, itself.
  Node& operator[](Node node) { return images_[node.id]; }
  Nodes images_of(NodeSpan roots);

  /// Rewrites a node whose operands are done. Returns false if it is a comparison that lies on no
  /// known surface, and so is left as written.
  bool rewrite(Node node);
  /// Gives such a comparison a surface of its own, or a value that is 0 or 1 throughout a step.
  SwitchingSurface add_surface(Node comparison, Node weight, Node off_surface);
  void fix(Node comparison, Node truth);

 private:
  bool decide(Node comparison);
  [[nodiscard]] std::optional<Nodes> atoms_of(Node node) const;
  [[nodiscard]] std::optional<Nodes> atoms_of_operands(Node node) const;
  expr::Term truth_of(Node condition, NodeSpan atoms);
  Node assuming(Node node, NodeSpan atoms, unsigned truths);

  Graph& graph_;
  const Dependence& uses_;
  Nodes images_;
  std::map<std::pair<Node, Node>, SwitchingSurface> surfaces_;
  /// For each node that changes only when comparisons do, its *atoms*: those that lie on surfaces.
  std::map<Node, Nodes> atoms_;
};

}  // namespace episteer::solve
