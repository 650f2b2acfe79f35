#include "report/typography.hpp"

#include <algorithm>

#include "base/progress.hpp"
#include "base/utf8.hpp"
#include "expr/print/formula.hpp"
#include "expr/print/notation.hpp"

namespace episteer::report {
namespace {

bool within(char32_t c, char32_t first, char32_t last) { return c >= first && c <= last; }
bool among(char32_t c, std::u32string_view set) { return set.find(c) != set.npos; }

bool is_printable(char32_t c) {
  return c == '\n' || c == '\t' || within(c, 0x20, 0x7E) || within(c, 0xA0, 0xD7FF) ||
         within(c, 0xE000, 0xFFFD) || within(c, 0x10000, 0x10FFFF);
}

/// How many characters from the start of the text fit in the width.
std::size_t fitting(std::u32string_view text, double width, Measure measure) {
  std::size_t count = 0;
  for (; count < text.size(); ++count) {
    width -= measure(text[count]);
    if (width < -1e-9) break;
  }
  return count;
}

}  // namespace

std::u32string decode(std::string_view text) {
  checkpoint();  // Every cell of a table passes here, when it is measured and when it is written.
  std::u32string characters;
  while (!text.empty()) {
    const char32_t c = take_character(text);
    if (c != '\r') characters += is_printable(c) ? c : replacement_character;
  }
  return characters;
}

std::string printable(std::string_view text) { return to_utf8(decode(text)); }

std::string xml_text(std::string_view text) { return expr::escape_xml(printable(text)); }

double monospaced(char32_t character) {
  const bool is_accent = within(character, 0x300, 0x36F);
  const bool is_wide = within(character, 0x2E80, 0xD7A3) || within(character, 0xFF01, 0xFF60) ||
                       within(character, 0x1F300, 0x3FFFF);
  return is_accent ? 0 : is_wide ? 2 : 1;
}

double proportional(char32_t character) {
  if (character == U'\u200A') return 0.1;
  if (among(character, U" \u00A0iljIJ.,:;'|·/")) return 0.32;
  if (among(character, U"ftr()[]-!")) return 0.41;
  if (among(character, U"mMW%@…—")) return 0.97;
  if (among(character, U"w+=<>−×^~#&ω→≤≥")) return 0.84;
  if (within(character, 'A', 'Z') || within(character, U'Α', U'Ω')) return 0.71;
  return (within(character, '0', '9') ? 0.64 : 0.61) * monospaced(character);
}

double width_of(std::string_view text, Measure measure) {
  double width = 0;
  for (const char32_t c : decode(text)) width += measure(c);
  return width;
}

std::vector<std::string> wrap(std::string_view text, double width, Measure measure) {
  const std::u32string characters = decode(text);
  std::vector<std::string> lines;
  for (std::u32string_view rest = characters; !rest.empty();) {
    const std::size_t room = std::max<std::size_t>(1, fitting(rest, width, measure));
    const std::u32string_view reach = rest.substr(0, room + 1);
    std::size_t end = reach.find('\n');
    if (end == reach.npos && room < rest.size()) end = reach.rfind(' ');
    const bool has_separator = end != reach.npos;
    lines.push_back(to_utf8(rest.substr(0, has_separator ? end : room)));
    rest.remove_prefix(has_separator ? end + 1 : room);
  }
  return lines;
}

std::string elide(std::string_view text, double width, Measure measure) {
  const std::u32string characters = decode(text);
  if (fitting(characters, width, measure) == characters.size()) return to_utf8(characters);
  return to_utf8(characters.substr(0, fitting(characters, width - measure(U'…'), measure)) + U'…');
}

std::string superscript(int number) {
  std::u32string raised;
  for (const char c : std::to_string(number)) raised += expr::superscripts[c == '-' ? 10 : c - '0'];
  return to_utf8(raised);
}

std::string with_thousands(std::string number) {
  const std::size_t first = number.find_first_of("0123456789");
  for (std::size_t end = std::min(number.find('.'), number.size()); end > first + 3; end -= 3) {
    number.insert(end - 3, 1, ',');
  }
  return number;
}

}  // namespace episteer::report
