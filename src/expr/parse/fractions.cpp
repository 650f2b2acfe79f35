#include "expr/parse/fractions.hpp"

#include <array>

#include <fmt/format.h>

#include "base/utf8.hpp"

namespace episteer::expr {

std::string fraction_hint(std::string_view text, std::string_view whole) {
  constexpr std::u32string_view fractions = U"¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞";
  constexpr std::array quotients{"1/4", "1/2", "3/4", "1/7", "1/9", "1/10", "1/3", "2/3", "1/5",
                                 "2/5", "3/5", "4/5", "1/6", "5/6", "1/8",  "3/8", "5/8", "7/8"};
  static_assert(fractions.size() == quotients.size());
  if (text.empty()) return {};
  const std::size_t found = fractions.find(take_character(text));
  if (found == std::u32string_view::npos) return {};
  return fmt::format("write ({0}{1}{2}) for {0}{3}{4}{5}", whole, whole.empty() ? "" : " + ",
                     quotients[found], to_utf8(fractions.substr(found, 1)),
                     text.empty() ? "" : ", and * between factors",
                     found == 0 ? "; in text from a PDF, ¼ may also stand for =" : "");
}

}  // namespace episteer::expr
