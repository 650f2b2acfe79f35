#include "solve/events/rewriter.hpp"

#include <algorithm>

namespace episteer::solve {
namespace {

using expr::Term;

/// A condition is written out for every combination of its atoms.
constexpr std::size_t most_atoms = 5;

/// The two sides of a comparison, such that x - y >= 0 and x >= y are the same.
std::pair<Node, Node> sides_of(const Graph& graph, Node comparison) {
  const auto [a, b, c] = graph.operands(comparison);
  if (a == expr::zero && graph.op(b) == Op::subtract) {
    return {graph.operands(b)[1], graph.operands(b)[0]};
  }
  if (b == expr::zero && graph.op(a) == Op::subtract) {
    return {graph.operands(a)[0], graph.operands(a)[1]};
  }
  return {a, b};
}

/// At a weight of 0 or 1, a NaN in the other branch must not come through.
Node blend(Term weight, Term on, Term off) {
  const Node mixed = (weight - expr::one).apply(Op::choose, off + weight * (on - off), on);
  return weight.apply(Op::choose, mixed, off);
}

}  // namespace

Rewriter::Rewriter(Graph& graph, const Dependence& uses, std::span<const SwitchingSurface> surfaces)
    : graph_(graph), uses_(uses), images_(graph.size()) {
  for (std::uint32_t id = 0; id < images_.size(); ++id) images_[id] = {id};
  for (const SwitchingSurface& surface : surfaces)
    surfaces_[sides_of(graph, surface.written)] = surface;
}

Nodes Rewriter::images_of(NodeSpan roots) {
  return nodes_of(roots, [&](Node root) { return (*this)[root]; });
}

bool Rewriter::rewrite(Node node) {
  if (!uses_[node].time && !uses_[node].variables) return true;
  const Op op = graph_.op(node);
  if (expr::is_comparison(op) && decide(node)) return true;
  const std::optional<Nodes> atoms = atoms_of_operands(node);
  if (atoms) atoms_[node] = *atoms;

  const Nodes operands = images_of(graph_.operands(node));
  const Node condition = graph_.operands(node)[0];
  const std::optional<Nodes> deciding = op == Op::choose ? atoms_of(condition) : std::nullopt;
  if (deciding && !deciding->empty()) {
    (*this)[node] = blend(truth_of(condition, *deciding), graph_(operands[1]), graph_(operands[2]));
  } else if (expr::is_comparison(op) && atoms && !atoms->empty()) {
    (*this)[node] = truth_of(node, *atoms);
  } else if (!std::ranges::equal(operands, graph_.operands(node))) {
    (*this)[node] =
        op == Op::named ? operands[0] : graph_.make(op, operands[0], operands[1], operands[2]);
  }
  return atoms || !expr::is_comparison(op);
}

SwitchingSurface Rewriter::add_surface(Node comparison, Node weight, Node off_surface) {
  const auto [left, right] = sides_of(graph_, comparison);
  const SwitchingSurface surface{graph_((*this)[right]) - (*this)[left], weight, off_surface,
                                 comparison};
  surfaces_[{left, right}] = surface;
  decide(comparison);
  return surface;
}

void Rewriter::fix(Node comparison, Node truth) {
  (*this)[comparison] = truth;
  atoms_[comparison] = {};
}

/// Returns whether the comparison lies on a known surface.
bool Rewriter::decide(Node comparison) {
  const auto [left, right] = sides_of(graph_, comparison);
  const bool flipped = !surfaces_.contains({left, right});
  const auto found = surfaces_.find(flipped ? std::pair(right, left) : std::pair(left, right));
  if (found == surfaces_.end()) return false;
  Term less = graph_(found->second.weight);
  Term greater = (1 - less) * found->second.off_surface;
  if (flipped) std::swap(less, greater);
  const Op op = graph_.op(comparison);
  (*this)[comparison] = op == Op::less ? less : op == Op::equal ? 1 - less - greater : 1 - greater;
  atoms_[comparison] = {comparison};
  return true;
}

std::optional<Nodes> Rewriter::atoms_of(Node node) const {
  if (!uses_[node].time && !uses_[node].variables) return Nodes();
  const auto found = atoms_.find(node);
  return found == atoms_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<Nodes> Rewriter::atoms_of_operands(Node node) const {
  Nodes all;
  for (const Node operand : graph_.operands(node)) {
    const std::optional<Nodes> atoms = atoms_of(operand);
    if (!atoms) return std::nullopt;
    for (const Node atom : *atoms) {
      if (std::ranges::count(all, atom) == 0) all.push_back(atom);
    }
  }
  return all.size() > most_atoms ? std::nullopt : std::optional(all);
}

/// The chance that the condition holds, if each atom holds with the chance of its weight.
Term Rewriter::truth_of(Node condition, NodeSpan atoms) {
  Term total = graph_(expr::zero);
  for (unsigned truths = 0; truths < 1U << atoms.size(); ++truths) {
    Term chance =
        graph_(assuming(condition, atoms, truths)).apply(Op::choose, expr::one, expr::zero);
    for (std::size_t k = 0; k < atoms.size(); ++k) {
      const Term weight = graph_((*this)[atoms[k]]);
      chance = chance * ((truths >> k & 1U) != 0 ? weight : 1 - weight);
    }
    total = total + chance;
  }
  return total;
}

/// The node's value if bit k of `truths` is that of atom k.
Node Rewriter::assuming(Node node, NodeSpan atoms, unsigned truths) {
  const std::size_t k = std::ranges::find(atoms, node) - atoms.begin();
  if (k < atoms.size()) return (truths >> k & 1U) != 0 ? expr::one : expr::zero;
  if (atoms_of(node)->empty()) return (*this)[node];
  const auto [a, b, c] = graph_.operands(node);
  const std::array operands{assuming(a, atoms, truths), assuming(b, atoms, truths),
                            assuming(c, atoms, truths)};
  const Op op = graph_.op(node);
  return op == Op::named ? operands[0] : graph_.make(op, operands[0], operands[1], operands[2]);
}

}  // namespace episteer::solve
