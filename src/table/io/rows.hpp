#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "table/format.hpp"
#include "table/io/input.hpp"
#include "table/limits.hpp"

namespace episteer::table {

struct Cell {
  std::string_view text;  ///< Trimmed, and without its quotes.
  bool is_typed = false;  ///< A workbook's number, whose decimal mark is always a point.
};

/// A date may also be a numbered period, such as "Week 3" or 2005/06.
enum class Kind { missing, number, date, text };
Kind kind_of(std::string_view cell);
constexpr bool is_value(Kind kind) { return kind == Kind::number || kind == Kind::date; }

struct Row {
  std::vector<Cell> cells;
  int line = 0;

  /// An empty cell past the end of the row.
  [[nodiscard]] Cell operator[](std::size_t i) const {
    return i < cells.size() ? cells[i] : Cell{};
  }
  [[nodiscard]] bool is_empty() const;
  [[nodiscard]] bool has_value() const;
  /// Whether a cell says that the row adds up others.
  [[nodiscard]] bool is_total() const;
};

/// The rows of a text file or of a sheet, one at a time.
class Rows {
 public:
  static constexpr char no_separator = '\0';

  virtual ~Rows() = default;

  /// The next row that is not empty. Its cells last until the next call.
  virtual bool next(Row& row) = 0;
  virtual void rewind() = 0;
  /// The cell must be in the row that was read last.
  [[nodiscard]] virtual SourceLocation place(const Row& row, std::size_t index) const = 0;
  [[nodiscard]] virtual char separator() const = 0;
  /// Sentences on what was assumed so far.
  [[nodiscard]] virtual std::vector<std::string> notes() const = 0;
  /// Sentences on what may have gone wrong so far.
  [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
  /// How much later than usual the file's serial numbers for dates begin.
  [[nodiscard]] virtual int days_before_serials() const { return 0; }
};

/// The input must be one that can be read again: a regular file, or bytes in memory.
std::unique_ptr<Rows> open_text(const Input& input, const Format& format,
                                int most_lines = limits::lines);
std::unique_ptr<Rows> open_workbook(const Input& input, const Format& format);

}  // namespace episteer::table
