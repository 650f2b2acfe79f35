#pragma once

#include <string>
#include <vector>

#include "base/error.hpp"

namespace episteer::expr {

struct Token {
  enum class Kind { number, name, bracketed, sign, superscript, end };

  Kind kind;
  std::string text;  ///< A sign in its ASCII spelling; for `bracketed`, what is between [ and ].
  SourceLocation place;
  double number = 0;    ///< Also the exponent that a superscript gives.
  std::string written;  ///< As it stands in the text.
  bool after_space = false;
};

/// Ends with an `end` token. Signs pasted from a PDF, such as − and ×, are read as meant.
std::vector<Token> tokenize(std::string_view text, const SourceLocation& start);

/// What to write for the command of LaTeX that the text begins with.
std::string latex_hint(std::string_view text);

}  // namespace episteer::expr
