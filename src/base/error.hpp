#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "episteer/error.hpp"

namespace episteer {

/// Text that errors can point into: a file, a stretch of one, or a command-line argument.
struct Source {
  std::string name;
  std::vector<std::string> lines;
  int first_line = 1;  ///< The number of `lines[0]`; 0 where line numbers mean nothing.
};

/// A position in a source. Lines and columns count from 1, and columns count characters.
struct SourceLocation {
  std::shared_ptr<const Source> source;
  int line = 0;
  int column = 0;

  /// The start of a whole file.
  static SourceLocation in_file(std::string name, std::string_view text);
  /// A position in a file of which only that line is at hand.
  static SourceLocation in_line(std::string name, std::string text, int line, int column);
  /// The start of a command-line argument, such as the value of `--set`.
  static SourceLocation in_argument(std::string option, std::string text);

  [[nodiscard]] SourceLocation shifted(int columns) const {
    return {source, line, column + columns};
  }
  [[nodiscard]] std::string_view line_text() const;
};

/// "file:line:column: cause", the line with a caret under the place, and the hint.
std::string describe(const SourceLocation& place, std::string_view cause,
                     std::string_view hint = {});

/// Throws an InputError.
[[noreturn]] void reject(const SourceLocation& place, std::string_view cause,
                         std::string_view hint = {});
[[noreturn]] void reject(std::string_view cause, std::string_view hint = {});

/// "did you mean 'beta'?" for a near miss; else the choices, if they are few; else nothing.
std::string suggest(std::string_view word, std::span<const std::string> choices);

}  // namespace episteer
