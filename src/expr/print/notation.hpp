#pragma once

#include <string>
#include <string_view>

namespace episteer::expr {

/// The letters of a name as `Formula::name` shows them: gamma_a[old] is γ, with "a,old" below.
struct Spelling {
  std::string stem;
  std::string subscript;
};

Spelling spell(std::string_view name);

/// The digits 0 to 9, then the minus sign.
constexpr std::u32string_view superscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

/// Any character, for pdflatex's text mode and standard fonts. One that they lack stays as it is,
/// and the document defines it.
std::string latex_character(char32_t c);

}  // namespace episteer::expr
