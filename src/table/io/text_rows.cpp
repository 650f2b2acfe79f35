#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/words.hpp"
#include "table/io/blocks.hpp"
#include "table/io/encoding.hpp"
#include "table/io/rows.hpp"
#include "table/io/splitter.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

char given_separator(const Format& format) {
  const std::string& name = format.separator;
  if (name == "tab" || name == "\\t") return '\t';
  if (name == "space") return ' ';
  if (name.size() != 1 || is_one_of(name, {"\"", "\n"}) || is_digit(name[0])) {
    reject(fmt::format("{} cannot be a separator", in_quotes(name)),
           "give one character, such as ';', or the word tab or space");
  }
  return name[0];
}

bool is_binary(std::string_view text) {
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t' && c != '\n'; };
  return static_cast<std::size_t>(std::ranges::count_if(text, is_control)) > 8 + text.size() / 16;
}

class TextRows final : public Rows {
 public:
  TextRows(const Input& input, const Format& format, int most_lines)
      : input_(input), format_(format), most_lines_(most_lines), blocks_(input) {
    TextRows::rewind();
    if (is_binary(unread_)) {
      reject(fmt::format("{} is not a table of text, nor an xlsx workbook", input.name),
             "save it as CSV");
    }
    splitter_ = Splitter(!format.separator.empty() ? given_separator(format)
                         : declared_separator_     ? *declared_separator_
                                                   : find_separator(unread_));
  }

  bool next(Row& row) override {
    while (!unread_.empty() || !at_end_) {
      const std::optional<std::size_t> length = splitter_.split(unread_, at_end_, row.cells);
      row.line = line_;
      if (!length) {
        read_block();
        continue;
      }
      last_row_ = unread_.substr(0, *length);
      unread_.remove_prefix(*length);
      line_ += static_cast<int>(std::ranges::count(last_row_, '\n'));
      check_limits(row);
      if (line_ > row.line + 1 && swallowing_line_ == 0 && swallows_rows(row))
        swallowing_line_ = row.line;
      if (!row.is_empty()) return true;
    }
    return false;
  }

  void rewind() override {
    blocks_ = Blocks(input_);
    decoder_ = Decoder(format_.encoding);
    unread_ = {};
    line_ = 1;
    read_block();
    // Excel takes the separator from a first line such as "sep=;".
    if (unread_.size() > 5 && lower_case(unread_.substr(0, 4)) == "sep=" && unread_[5] == '\n') {
      declared_separator_ = unread_[4];
      unread_.remove_prefix(6);
      ++line_;
    }
  }

  [[nodiscard]] SourceLocation place(const Row& row, std::size_t index) const override {
    const std::string_view text = last_row_.substr(0, last_row_.find('\n'));
    const std::size_t offset = index < row.cells.size() ? splitter_.offset(index) : text.size();
    const int column = character_count(text.substr(0, offset)) + 1;
    return SourceLocation::in_line(input_.name, std::string(text), row.line, column);
  }

  [[nodiscard]] char separator() const override { return splitter_.separator(); }

  [[nodiscard]] std::vector<std::string> notes() const override {
    if (!decoder_.guessed_code_page()) return {};
    return {
        fmt::format("The file is not UTF-8, so it was read as Windows-1252. If names look "
                    "wrong, give its encoding, such as {}.",
                    format_.option("encoding", "windows-1251"))};
  }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> all;
    if (decoder_.met_broken_character()) {
      all.emplace_back(
          "Some bytes are no character of the file's encoding, and were read as \uFFFD.");
    }
    if (swallowing_line_ > 0) {
      all.push_back(fmt::format(
          "A quote on line {} is closed only on a later line, so what look like rows of data were "
          "read as the text of one cell. If they are rows, remove the quote.",
          swallowing_line_));
    }
    return all;
  }

 private:
  /// Two stray quotes, such as ditto marks, make one cell of all the rows between them.
  [[nodiscard]] bool swallows_rows(const Row& row) const {
    return std::ranges::any_of(row.cells, [&](Cell cell) {
      const std::vector<std::string> lines = split(cell.text, '\n');
      return std::ranges::any_of(lines, [&](const std::string& line) {
        const std::vector<std::string> cells = split(line, separator());
        return cells.size() > 1 && cells.size() == row.cells.size() &&
               std::ranges::any_of(cells,
                                   [](auto& text) { return is_value(kind_of(trim(text))); }) &&
               last_row_.find('\n' + line) != std::string_view::npos;
      });
    });
  }

  void read_block() {
    if (unread_.size() > limits::row_bytes) {
      reject(SourceLocation::in_line(input_.name,
                                     std::string(unread_.substr(0, unread_.find('\n'))), line_, 1),
             fmt::format("this row is longer than the limit of {} MB", limits::row_bytes >> 20),
             "look for a quote that is never closed");
    }
    text_.erase(0, text_.size() - unread_.size());
    const std::string_view block = blocks_.next();
    at_end_ = block.size() < Blocks::size;
    decoder_.decode(block, at_end_, text_);
    unread_ = text_;
  }

  void check_limits(const Row& row) const {
    if (row.cells.size() > limits::columns) {
      reject(place(row, limits::columns),
             fmt::format("this row has more than the limit of {} columns", limits::columns));
    }
    if (line_ - (last_row_.ends_with('\n') ? 1 : 0) > most_lines_) {
      reject(fmt::format("{} has more than the limit of {} lines", input_.name, most_lines_));
    }
  }

  Input input_;
  Format format_;
  int most_lines_;
  Blocks blocks_;
  Decoder decoder_;
  Splitter splitter_{','};
  std::optional<char> declared_separator_;
  std::string text_;
  std::string_view unread_;  ///< The end of `text_`.
  std::string_view last_row_;
  int line_ = 1;
  int swallowing_line_ = 0;
  bool at_end_ = false;
};

}  // namespace

std::unique_ptr<Rows> open_text(const Input& input, const Format& format, int most_lines) {
  return std::make_unique<TextRows>(input, format, most_lines);
}

}  // namespace episteer::table
