#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "base/progress.hpp"
#include "table/io/file.hpp"

namespace episteer::table {

/// A column, kept as text until all of it is known: the last cell can settle what the first means.
class Cells {
 public:
  explicit Cells(std::string name) : name_(std::move(name)) {}

  void add(Cell cell, Position position) {
    text_ += cell.text;
    ends_.push_back(static_cast<std::uint32_t>(text_.size()));
    positions_.push_back(position);
    is_typed_.push_back(cell.is_typed);
  }
  void add(const Row& row, std::size_t index) {
    add(row[index], {row.line, static_cast<unsigned>(index)});
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t size() const { return ends_.size(); }
  [[nodiscard]] Position position(std::size_t i) const { return positions_[i]; }
  /// Every pass over a column comes through here, so this is where it can be stopped.
  [[nodiscard]] Cell operator[](std::size_t i) const {
    if (i % 4096 == 0) checkpoint();
    const std::size_t first = i == 0 ? 0 : ends_[i - 1];
    return {std::string_view(text_).substr(first, ends_[i] - first), is_typed_[i]};
  }

  [[nodiscard]] Cells only(const std::vector<bool>& is_kept) const {
    Cells kept(name_);
    for (std::size_t i = 0; i < size(); ++i) {
      if (is_kept[i]) kept.add((*this)[i], positions_[i]);
    }
    return kept;
  }

 private:
  std::string name_;
  std::string text_;
  std::vector<std::uint32_t> ends_;
  std::vector<Position> positions_;
  std::vector<bool> is_typed_;
};

/// Rejects a table once too much of it has been kept.
class Budget {
 public:
  Budget(const File& file, std::size_t most_cells, std::string hint = {})
      : file_(file), most_cells_(most_cells), hint_(std::move(hint)) {}

  void spend(Cell cell);

 private:
  const File& file_;
  std::size_t most_cells_;
  std::string hint_;
  std::size_t cells_ = 0;
  std::size_t bytes_ = 0;
};

/// Rejects a cell that should be a number, and says what to do about it.
[[noreturn]] void reject_text(File& file, const Cells& cells, std::size_t i,
                              bool may_be_empty = false);

/// The column's numbers, with NaN for a missing one. Rejects other text, and numbers such as 1,234
/// where nothing shows what the mark means. `may_be_empty` is whether to offer the option
/// `missing`.
std::vector<double> to_numbers(File& file, const Cells& cells, bool may_be_empty = false);

}  // namespace episteer::table
