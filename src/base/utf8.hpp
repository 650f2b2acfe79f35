#pragma once

#include <string>
#include <string_view>

namespace episteer {

constexpr char32_t replacement_character = 0xFFFD;

/// Takes the first character off UTF-8 text that is not empty. A malformed one is replaced.
char32_t take_character(std::string_view& text);

std::string to_utf8(std::u32string_view characters);

}  // namespace episteer
