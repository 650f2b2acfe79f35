#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "table/io/rows.hpp"

namespace episteer::table {

/// Cuts text into cells, as RFC 4180 says. A quote that does not enclose a whole cell is an
/// ordinary character, and with a space for separator, any run of spaces and tabs is one.
class Splitter {
 public:
  explicit Splitter(char separator) : separator_(separator) {}

  /// Splits the row that `text` begins with, and returns its length with the line end; nothing if
  /// the row goes on past `text`. Stops one cell past the limit on columns.
  std::optional<std::size_t> split(std::string_view text, bool is_all, std::vector<Cell>& cells);

  [[nodiscard]] char separator() const { return separator_; }
  /// Where a cell of the last row began.
  [[nodiscard]] std::size_t offset(std::size_t cell) const { return offsets_[cell]; }

 private:
  [[nodiscard]] bool ends_cell(char c) const {
    return c == separator_ || c == '\n' || (c == '\t' && separator_ == ' ');
  }
  [[nodiscard]] std::size_t skip_padding(std::string_view text, std::size_t at) const;
  std::string_view unescaped(std::string_view quoted);

  char separator_;
  std::vector<std::size_t> offsets_;
  std::deque<std::string> rewritten_;
};

/// The separator that makes the most of the text into numbers and dates.
char find_separator(std::string_view sample);

}  // namespace episteer::table
