#include "base/utf8.hpp"

#include <array>
#include <bit>

namespace episteer {

char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  const int length = std::countl_one(lead);
  if (length == 0) return lead;
  if (length == 1 || length > 4) return replacement_character;
  char32_t c = lead & (0x7F >> length);
  for (int i = 1; i < length; ++i) {
    if (text.empty() || (text.front() & 0xC0) != 0x80) return replacement_character;
    c = c << 6 | (text.front() & 0x3F);
    text.remove_prefix(1);
  }
  return c;
}

std::string to_utf8(std::u32string_view characters) {
  constexpr std::array<char32_t, 4> leads{0, 0xC0, 0xE0, 0xF0};
  std::string text;
  for (const char32_t c : characters) {
    int trailing = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
    text += static_cast<char>(leads[trailing] | c >> 6 * trailing);
    while (trailing-- > 0) text += static_cast<char>(0x80 | (c >> 6 * trailing & 0x3F));
  }
  return text;
}

}  // namespace episteer
