#pragma once

#include <string>
#include <vector>

#include "base/error.hpp"

namespace episteer::expr {

struct Token {
  enum class Kind { number, name, bracketed, sign, end };

  Kind kind;
  std::string text;  ///< A sign in its ASCII spelling; for `bracketed`, what is between [ and ].
  SourceLocation place;
  double number = 0;
};

/// Ends with an `end` token. Signs pasted from a PDF, such as − and ×, are read as meant.
std::vector<Token> tokenize(std::string_view text, const SourceLocation& start);

}  // namespace episteer::expr
