#include "table/io/file.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/words.hpp"
#include "table/io/blocks.hpp"

namespace episteer::table {
namespace {

struct ForeignFormat {
  std::string_view start;
  std::string_view description;
  std::string_view remedy;
};

constexpr std::string_view download_raw = "download the raw file, not the page that shows it";
constexpr std::array<ForeignFormat, 9> foreign_formats = {{
    {"\xD0\xCF\x11\xE0", "an old or password-protected Excel file", "save it as xlsx or CSV"},
    {"\x1F\x8B", "compressed", "unpack it with gunzip"},
    {"%pdf", "a PDF", "copy the table into a spreadsheet and save it as CSV"},
    {"<!doctype", "a web page", download_raw},
    {"<html", "a web page", download_raw},
    {"<?xml", "XML", "save it as CSV"},
    {"{", "JSON", "save it as CSV"},
    {"[{", "JSON", "save it as CSV"},
    {"version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"},
}};

std::unique_ptr<Rows> open_rows(const Input& input, const Format& format) {
  Blocks blocks(input);
  const std::string start = lower_case(trim(blocks.next()).substr(0, 32));
  if (start.starts_with("pk\x03\x04")) return open_workbook(input, format);
  for (const ForeignFormat& foreign : foreign_formats) {
    if (!start.starts_with(foreign.start)) continue;
    reject(
        fmt::format("{} is {}, which cannot be read as a table", input.name, foreign.description),
        foreign.remedy);
  }
  return open_text(input, format);
}

}  // namespace

SavedRow::SavedRow(const Row& row) : line(row.line) {
  for (const Cell cell : row.cells) {
    texts.emplace_back(cell.text);
    kinds.push_back(kind_of(cell.text));
    is_typed.push_back(cell.is_typed);
  }
}

std::string_view SavedRow::text(std::size_t i) const {
  return i < size() ? std::string_view(texts[i]) : "";
}

std::size_t SavedRow::count(Kind kind) const { return std::ranges::count(kinds, kind); }

File::File(Input input, Format format) : input_(std::move(input)), format_(std::move(format)) {
  if (!is_one_of(format_.decimal, {"", ".", ","})) {
    episteer::reject(
        fmt::format("the decimal mark is '.' or ',', not {}", in_quotes(format_.decimal)));
  }
  rows_ = open_rows(input_, format_);
  read_head();
  if (head_.empty()) reject("the file is empty");
}

SavedRow File::row_at(int line) { return SavedRow(seek(line)); }

void File::reject(Position position, std::string_view cause, std::string_view hint) {
  episteer::reject(rows_->place(seek(position.line), position.index), cause, hint);
}

void File::reject(std::string_view cause, std::string_view hint) const {
  episteer::reject(fmt::format("{}: {}", name(), cause), hint);
}

void File::note(std::string sentence) {
  if (std::ranges::find(notes_, sentence) == notes_.end()) notes_.push_back(std::move(sentence));
}

std::vector<std::string> File::notes() const {
  std::vector<std::string> all = rows_->notes();
  all.insert(all.end(), notes_.begin(), notes_.end());
  return all;
}

void File::describe(const std::string& sentence) {
  note(sentence);
  add_once(descriptions_, sentence);
}

std::vector<std::string> File::assumptions() const {
  std::vector<std::string> all = notes();
  for (const std::string& description : descriptions_) std::erase(all, description);
  return all;
}

void File::warn(const std::string& sentence) { add_once(warnings_, sentence); }

std::vector<std::string> File::warnings() const {
  std::vector<std::string> all = rows_->warnings();
  add_distinct(all, warnings_);
  return all;
}

bool File::is_marked_missing(std::string_view cell) const {
  return std::ranges::any_of(format_.missing, [&](const std::string& mark) {
    // A program that saves -99 as -99.0 means the same mark.
    const std::optional<double> number = episteer::parse_number(mark);
    return number ? number == episteer::parse_number(cell) : folded(mark) == folded(cell);
  });
}

void File::read_head() {
  constexpr std::size_t most_rows = 200;
  constexpr std::size_t most_bytes = 8 << 20;
  std::size_t bytes = 0;
  for (Row row; head_.size() < most_rows && bytes < most_bytes && rows_->next(row);) {
    SavedRow& saved = head_.emplace_back(row);
    for (std::size_t i = 0; i < saved.size(); ++i) {
      if (saved.kinds[i] == Kind::text && is_marked_missing(saved.texts[i]))
        saved.kinds[i] = Kind::missing;
    }
    for (const Cell cell : row.cells) bytes += sizeof(std::string) + cell.text.size();
  }
  rows_->rewind();
}

Row File::seek(int line) {
  rows_->rewind();
  for (Row row; rows_->next(row);) {
    if (row.line == line) return row;
  }
  reject("the file changed while it was being read");
}

std::string Tally::text(std::string_view noun) const {
  return fmt::format("{} ({}line {})", counted(count, noun), count > 1 ? "the first on " : "",
                     first_line);
}

}  // namespace episteer::table
