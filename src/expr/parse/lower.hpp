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

/// A file may define `floor` and the like for itself. Then floor(1 - u) may be a product without
/// its sign, and must not be read as the function.
void refuse_calls_of_own_names(const Syntax& syntax,
                               const std::function<bool(const std::string&)>& is_own);

/// Holds a model to limits::model_nodes. It counts the values that are worked out as well as the
/// nodes of the graph, since a matrix that is read again costs time but makes no node.
class OperationBudget {
 public:
  void spend(std::size_t values, const Graph& graph, const SourceLocation& place);

 private:
  std::size_t spent_ = 0;
};

/// Adds the expression to the graph, working group by group. The expressions of one model share a
/// `budget`; without one, the expression has its own.
Value lower(Graph& graph, const Syntax& syntax, const Resolver& resolve,
            std::span<const std::string> groups = {}, OperationBudget* budget = nullptr);

}  // namespace episteer::expr
