#include "model/read/pasted_text.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/utf8.hpp"
#include "model/read/toml_hints.hpp"

namespace episteer::model {
namespace {

/// The letters that TOML escapes, and what each becomes.
constexpr std::string_view escape_letters = "bfnrt";
constexpr std::string_view escaped_characters = "\b\f\n\r\t";

std::string with_plain_punctuation(std::string_view text) {
  constexpr std::u32string_view pasted = U"“”„‘’−\u00A0\u2002\u2003\u2009\u200B\u202F\u3000";
  constexpr std::u32string_view typed = U"\"\"\"''-       ";
  static_assert(pasted.size() == typed.size());
  std::u32string plain;
  while (!text.empty()) {
    const char32_t c = take_character(text);
    const std::size_t found = pasted.find(c);
    plain += found == std::u32string_view::npos ? c : typed[found];
  }
  return to_utf8(plain);
}

/// Keeps the blocks that are marked as TOML, or else the first block, and blanks the other lines.
std::string inside_fences(std::string_view text) {
  const bool has_marked_block = lower_case(text).find("```toml") != std::string::npos;
  std::vector<std::string> lines = split(text, '\n');
  int fences = 0;
  bool is_kept = false;
  for (std::string& line : lines) {
    const bool is_fence = trim(line).starts_with("```");
    if (is_fence) {
      const bool opens = fences++ % 2 == 0;
      is_kept = opens && (has_marked_block ? lower_case(trim(line)) == "```toml" : fences == 1);
    }
    if (is_fence || !is_kept) line.clear();
  }
  return join(lines, "\n");
}

/// A fence inside a text of several lines is a part of that text.
bool is_fenced(std::string_view text) {
  const std::size_t fence = text.find("```");
  if (fence == std::string_view::npos) return false;
  const std::string_view before = text.substr(0, fence);
  return before.find("\"\"\"") == std::string_view::npos &&
         before.find("'''") == std::string_view::npos &&
         trim(before.substr(before.rfind('\n') + 1)).empty();
}

bool is_path(const Entry& entry) {
  const std::string text = lower_case(entry.text);
  const bool has_extension = std::ranges::any_of(std::array{".csv", ".tsv", ".txt", ".xlsx"},
                                                 [&](auto end) { return text.ends_with(end); });
  return entry.key == "data" || entry.key == "file" ||
         (has_extension && text.find(' ') == std::string::npos);
}

/// Whether the text has this command of LaTeX, and not merely a longer word that begins with it.
bool has_command(std::string_view text, const std::string& command) {
  for (std::size_t at = text.find(command); at != std::string_view::npos;
       at = text.find(command, at + 1)) {
    const std::size_t end = at + command.size();
    if (end == text.size() || !is_ascii_letter(text[end])) return true;
  }
  return false;
}

}  // namespace

void refuse_documents(std::string_view text, const SourceLocation& start) {
  constexpr std::pair<std::string_view, std::string_view> formats[] = {
      {"{\\rtf", "rich text (RTF)"},
      {"pk\x03\x04", "a Word document or a workbook"},
      {"ÐÏ\x11", "a Word document or a workbook"},
      {"%pdf-", "a PDF"},
      {"<!doctype html", "a web page"},
      {"<html", "a web page"}};
  const std::string opening = lower_case(trim(text).substr(0, 20));
  for (const auto& [signature, format] : formats) {
    if (!opening.starts_with(signature)) continue;
    reject({start.source, 1, 0}, fmt::format("this file is {}, and not plain text", format),
           "save the model as plain text: with Notepad, or in TextEdit after Format > Make Plain "
           "Text");
  }
}

std::string without_pasting_marks(std::string_view text) {
  return with_plain_punctuation(is_fenced(text) ? inside_fences(text) : text);
}

void undo_accidental_escapes(Entry& entry, int last_line) {
  if (entry.text.find_first_of(escaped_characters) == std::string::npos) return;
  std::string written;
  for (SourceLocation line = entry.place; line.line <= last_line; ++line.line) {
    written += std::string(line.line_text()) + "\n";
  }
  if (written.find('\\') == std::string::npos) return;
  if (is_path(entry)) {
    reject(entry.place, "in double quotes, a backslash changes the letter after it",
           path_hint(entry.place.line_text()));
  }
  constexpr std::string_view commands[] = {
      "bar", "begin", "beta", "big",   "bigg",  "frac",  "nu",    "neq", "rho",       "right",
      "rm",  "tau",   "text", "tfrac", "theta", "tilde", "times", "to",  "rightarrow"};
  for (const std::string_view name : commands) {
    const std::string command = "\\" + std::string(name);
    if (!has_command(written, command)) continue;
    const std::string damaged =
        escaped_characters[escape_letters.find(name[0])] + std::string(name.substr(1));
    for (std::size_t at = 0; (at = entry.text.find(damaged, at)) != std::string::npos;) {
      entry.text.replace(at, damaged.size(), command);
    }
  }
}

void refuse_decimal_commas(const Entry& list) {
  const std::vector<Entry>& items = list.items;
  if (items.size() < 4 || items.size() % 2 == 1) return;
  const auto before = [](const Entry& item) {
    const std::string_view line = item.place.line_text();
    return line.substr(0, byte_offset(line, item.place.column - 1));
  };
  for (std::size_t i = 0; i < items.size(); i += 2) {
    const bool is_pair = items[i].kind == Entry::Kind::number && items[i].number == 0 &&
                         items[i + 1].kind == Entry::Kind::number && items[i + 1].number >= 1 &&
                         before(items[i + 1]).ends_with("0,");
    if (!is_pair || before(items[i]).ends_with(',')) return;
  }
  reject(items[0].place, "a comma cannot stand inside a number",
         fmt::format("write 0.{0}; or for two values, 0, {0}", items[1].number));
}

}  // namespace episteer::model
