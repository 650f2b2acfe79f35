#pragma once

#include "expr/graph.hpp"

namespace episteer::solve {

/// Extends lists of nodes by their derivatives with respect to each parameter in turn, which is
/// the layout of a solution with sensitivities. With no parameters, lists stay as they are.
class Tangents {
 public:
  Tangents(expr::Graph& graph, expr::NodeSpan parameters);

  /// Makes these nodes inputs, and gives each a symbol for each derivative.
  expr::Nodes of_inputs(expr::NodeSpan inputs);
  /// Makes these nodes inputs on which the parameters have no effect.
  void hold_fixed(expr::NodeSpan inputs);
  /// By the chain rule, through the inputs so far.
  expr::Nodes of_outputs(expr::NodeSpan outputs);

 private:
  expr::Graph& graph_;
  expr::Nodes inputs_;
  std::vector<expr::Nodes> directions_;
};

}  // namespace episteer::solve
