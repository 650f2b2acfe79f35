#include "table/cells/words.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/utf8.hpp"

namespace episteer::table {
namespace {

/// No-break, thin, narrow, zero-width and ideographic spaces, and a stray byte-order mark.
constexpr std::array<std::string_view, 6> wide_spaces = {"\u00A0", "\u2009", "\u202F",
                                                         "\u200B", "\u3000", "\uFEFF"};

bool is_blank(char c) { return static_cast<unsigned char>(c) <= ' '; }
bool is_ascii(char c) { return (c & 0x80) == 0; }

std::size_t leading_space(std::string_view text) {
  if (text.empty()) return 0;
  if (is_ascii(text.front())) return is_blank(text.front()) ? 1 : 0;
  for (const std::string_view space : wide_spaces) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

std::size_t trailing_space(std::string_view text) {
  if (text.empty()) return 0;
  if (is_ascii(text.back())) return is_blank(text.back()) ? 1 : 0;
  for (const std::string_view space : wide_spaces) {
    if (text.ends_with(space)) return space.size();
  }
  return 0;
}

/// The ASCII character that this one stands for; else 0.
char plain_character(char32_t code) {
  // The zeros of the Arabic, Persian, Devanagari and Bengali digits.
  for (const char32_t zero : {0x660, 0x6F0, 0x966, 0x9E6}) {
    if (code >= zero && code < zero + 10) return static_cast<char>('0' + code - zero);
  }
  if (code >= 0xFF01 && code <= 0xFF5E) return static_cast<char>(code - 0xFEE0);  // Full width.
  if (code == U'−' || (code >= 0x2010 && code <= 0x2014)) return '-';
  return code == U'’' ? '\'' : '\0';
}

/// Appends a letter outside ASCII in lower case and, if it is of Latin-1, without its accent.
void append_folded(std::string& text, char32_t code, std::string_view bytes) {
  constexpr std::string_view latin_1 = "aaaaaa.ceeeeiiii.nooooo.ouuuuy..";
  const bool is_combining_accent = code >= 0x300 && code < 0x370;
  const bool is_greek_or_cyrillic_capital =
      (code >= U'Α' && code <= U'Ω') || (code >= U'А' && code <= U'Я');
  if (code >= 0xC0 && code <= 0xFF && latin_1[code % 32] != '.') {
    text += latin_1[code % 32];
  } else if (is_greek_or_cyrillic_capital) {
    text += episteer::to_utf8(std::u32string(1, code + 32));
  } else if (!is_combining_accent) {
    text += bytes;
  }
}

}  // namespace

bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

std::string_view trim_cell(std::string_view text) {
  while (const std::size_t space = leading_space(text)) text.remove_prefix(space);
  while (const std::size_t space = trailing_space(text)) text.remove_suffix(space);
  return text;
}

std::string plain_spelling(std::string_view text) {
  if (std::ranges::all_of(text, is_ascii)) return std::string(text);
  std::string plain;
  while (!text.empty()) {
    const std::string_view rest = text;
    const char32_t code = take_character(text);
    if (const char ascii = leading_space(rest) > 0 ? ' ' : plain_character(code)) {
      plain += ascii;
    } else {
      plain += rest.substr(0, rest.size() - text.size());
    }
  }
  return plain;
}

std::string folded(std::string_view text) {
  const std::string plain = lower_case(plain_spelling(trim_cell(text)));
  std::string result;
  for (std::string_view rest = plain; !rest.empty();) {
    const std::string_view from = rest;
    const char32_t code = take_character(rest);
    if (code > 0x7F) {
      append_folded(result, code, from.substr(0, from.size() - rest.size()));
    } else if (code > ' ' && code != '_') {
      result += from.front();
    } else if (!result.ends_with(' ')) {
      result += ' ';
    }
  }
  return result;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  bool is_in_word = false;
  for (const char c : folded(text)) {
    const bool is_letter = is_ascii_letter(c) || !is_ascii(c);
    if (is_letter && !is_in_word) words.emplace_back();
    if (is_letter) words.back() += c;
    is_in_word = is_letter;
  }
  return words;
}

bool has_word(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words_of(text), [&](auto& word) { return is_one_of(word, words); });
}

std::optional<int> first_number_in(std::string_view label) {
  label.remove_prefix(std::ranges::find_if(label, is_digit) - label.begin());
  int number = 0;
  const auto [end, fault] = std::from_chars(label.data(), label.data() + label.size(), number);
  return fault == std::errc() ? std::optional(number) : std::nullopt;
}

bool is_missing(std::string_view cell) {
  if (cell.empty()) return true;
  if (is_digit(cell.front()) || cell.size() > 12) return false;
  return is_one_of(folded(cell),
                   {"na",      "n/a",  "n.a.",    "<na>",    "nan",   "nat",   "null",   "none",
                    "missing", "-",    "--",      ".",       "..",    "...",   "…",      "?",
                    ":",       "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"});
}

bool is_label_of_total(std::string_view cell) {
  if (cell.size() > 12 || has_digit(cell)) return false;
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return is_one_of(folded(cell),
                   {"total", "totals", "grand total", "sum", "all", "all ages", "world", "totale",
                    "gesamt", "summe", "итого", "всего", "合计", "总计", "合計"});
}

std::string in_quotes(std::string_view text) {
  const std::size_t end = byte_offset(text, 60);
  std::string shown(text.substr(0, end));
  std::ranges::replace_if(shown, is_blank, ' ');
  return fmt::format("'{}{}'", shown, end < text.size() ? "…" : "");
}

std::string first_few(std::span<const std::string> items) {
  constexpr std::size_t most = 8;
  std::vector<std::string> shown;
  for (const std::string& item : items.first(std::min(most, items.size()))) {
    shown.push_back(in_quotes(item));
  }
  if (items.size() > most) shown.push_back(fmt::format("{} more", items.size() - most));
  return list_in_words(shown);
}

std::vector<std::size_t> matching_columns(std::span<const std::string> names,
                                          std::string_view name) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> loose;
  const std::string wanted = folded(name);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == name) exact.push_back(i);
    if (folded(names[i]) == wanted) loose.push_back(i);
  }
  return exact.empty() ? loose : exact;
}

std::optional<std::size_t> find_column(std::span<const std::string> header, std::string_view name) {
  const std::vector<std::size_t> found = matching_columns(header, name);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

}  // namespace episteer::table
