#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "table/io/rows.hpp"

namespace episteer::table {

/// Where a cell is: its line, and its index in the row.
struct Position {
  int line = 0;
  unsigned index = 0;
};

/// A row that outlasts the reading of the next.
struct SavedRow {
  explicit SavedRow(const Row& row);

  /// Empty, and missing, past the end of the row.
  [[nodiscard]] std::string_view text(std::size_t i) const;
  [[nodiscard]] Kind kind(std::size_t i) const { return i < size() ? kinds[i] : Kind::missing; }
  [[nodiscard]] Cell cell(std::size_t i) const { return {text(i), i < size() && is_typed[i]}; }
  [[nodiscard]] std::size_t size() const { return texts.size(); }
  [[nodiscard]] std::size_t count(Kind kind) const;
  [[nodiscard]] Position position(std::size_t i) const { return {line, static_cast<unsigned>(i)}; }

  std::vector<std::string> texts;
  std::vector<Kind> kinds;
  std::vector<bool> is_typed;
  int line;
};

/// An open table of any format, with its first rows at hand to judge it by.
class File {
 public:
  File(Input input, Format format);
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  [[nodiscard]] const std::string& name() const { return input_.name; }
  [[nodiscard]] const Format& format() const { return format_; }
  /// Never empty.
  [[nodiscard]] const std::vector<SavedRow>& head() const { return head_; }
  Rows& rows() { return *rows_; }

  /// These two read the file again: what a message needs is not worth keeping for every row.
  SavedRow row_at(int line);
  [[noreturn]] void reject(Position position, std::string_view cause, std::string_view hint = {});
  /// For a fault of the whole file.
  [[noreturn]] void reject(std::string_view cause, std::string_view hint = {}) const;

  void note(std::string sentence);
  /// A note that tells of no guess and no loss, but only of what the file or an option says.
  void describe(const std::string& sentence);
  [[nodiscard]] std::vector<std::string> notes() const;
  /// The notes without those descriptions.
  [[nodiscard]] std::vector<std::string> assumptions() const;
  /// For a reading that may well be wrong, which the user should see before any result.
  void warn(const std::string& sentence);
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// Whether the cell is one that the user has named as a mark of an empty cell.
  [[nodiscard]] bool is_marked_missing(std::string_view cell) const;

 private:
  void read_head();
  Row seek(int line);

  Input input_;
  Format format_;
  std::unique_ptr<Rows> rows_;
  std::vector<SavedRow> head_;
  std::vector<std::string> notes_;
  std::vector<std::string> descriptions_;
  std::vector<std::string> warnings_;
};

/// Counts the rows that had one thing in common, for a note.
struct Tally {
  std::size_t count = 0;
  int first_line = 0;

  void add(int line) { first_line = count++ == 0 ? line : first_line; }
  /// "1 row (line 7)", "3 rows (the first on line 7)".
  [[nodiscard]] std::string text(std::string_view noun) const;
};

}  // namespace episteer::table
