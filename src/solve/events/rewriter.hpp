#pragma once

#include <map>
#include <optional>

#include "expr/term.hpp"
#include "solve/dependence.hpp"
#include "solve/events/mode_locking.hpp"

namespace episteer::solve {

/// Rebuilds expressions from the leaves up, with comparisons replaced by the inputs of surfaces.
/// Whatever a condition decides becomes linear in each surface's weight, as sliding needs.
class Rewriter {
 public:
  Rewriter(expr::Graph& graph, const Dependence& uses, std::span<const SwitchingSurface> surfaces);

  /// What a node has become; at first, itself.
  expr::Node& operator[](expr::Node node) { return images_[node.id]; }
  expr::Nodes images_of(expr::NodeSpan roots);

  /// Rewrites a node whose operands are done. Returns false if it is a comparison that lies on no
  /// known surface, and so is left as written.
  bool rewrite(expr::Node node);
  /// Gives such a comparison a surface of its own, or a value that is 0 or 1 throughout a step.
  SwitchingSurface add_surface(expr::Node comparison, expr::Node weight, expr::Node off_surface);
  void fix(expr::Node comparison, expr::Node truth);

 private:
  bool decide(expr::Node comparison);
  [[nodiscard]] std::optional<expr::Nodes> atoms_of(expr::Node node) const;
  [[nodiscard]] std::optional<expr::Nodes> atoms_of_operands(expr::Node node) const;
  expr::Term truth_of(expr::Node condition, expr::NodeSpan atoms);
  expr::Node assuming(expr::Node node, expr::NodeSpan atoms, unsigned truths);

  expr::Graph& graph_;
  const Dependence& uses_;
  expr::Nodes images_;
  std::map<std::pair<expr::Node, expr::Node>, SwitchingSurface> surfaces_;
  /// For each node that changes only when comparisons do, its *atoms*: those that lie on surfaces.
  std::map<expr::Node, expr::Nodes> atoms_;
};

}  // namespace episteer::solve
