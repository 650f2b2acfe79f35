#pragma once

#include <string>
#include <vector>

#include "base/error.hpp"
#include "expr/op.hpp"

namespace episteer::expr {

/// One step of an expression in postfix order. Names mean nothing yet: the model resolves them.
struct Step {
  enum class Kind { number, name, call, operation };

  Kind kind;
  SourceLocation place;
  double number = 0;
  std::string name;   ///< It names a value or a function.
  std::string group;  ///< The `old` of `S[old]`.
  Op op = Op::constant;
  int arguments = 0;     ///< Only a call has any.
  bool swapped = false;  ///< `a > b` is `b < a`.
};

using Syntax = std::vector<Step>;

/// `place` is where the text begins. With `columns`, `[any text]` is a name, for a table's column.
Syntax parse(std::string_view text, const SourceLocation& place, bool columns = false);

/// Whether an expression can refer to this name.
bool is_name(std::string_view text);

}  // namespace episteer::expr
