#pragma once

#include <optional>
#include <string>
#include <string_view>

/// Letters with accents, as Unicode decomposes them.
namespace episteer::report {

struct Accented {
  char32_t base;  ///< It may have an accent of its own.
  char32_t mark;  ///< The combining character.
};

std::optional<Accented> decomposed(char32_t letter);

/// Makes one letter of a letter and the marks after it, as some keyboards and systems write it.
std::u32string composed(std::u32string_view text);

}  // namespace episteer::report
