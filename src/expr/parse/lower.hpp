#pragma once

#include <functional>

#include "expr/graph.hpp"
#include "expr/parse/syntax.hpp"

namespace episteer::expr {

/// What an expression stands for: one value, one for each group, or a matrix by rows.
struct Value {
  enum class Shape { single, by_group, matrix };

  Nodes nodes;
  Shape shape = Shape::single;

  /// A single value serves every group.
  [[nodiscard]] Node operator[](std::size_t i) const {
    return nodes[shape == Shape::single ? 0 : i];
  }
};

/// Gives the value of a name, or rejects it.
using Resolver = std::function<Value(const Step& name)>;

/// Adds the expression to the graph, working group by group.
Value lower(Graph& graph, const Syntax& syntax, const Resolver& resolve,
            std::span<const std::string> groups = {});

/// For a model that has passed limits::model_nodes.
[[noreturn]] void reject_size(const SourceLocation& place);

}  // namespace episteer::expr
