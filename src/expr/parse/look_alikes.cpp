#include "expr/parse/look_alikes.hpp"

#include "base/utf8.hpp"
#include "expr/print/notation.hpp"

namespace episteer::expr {
namespace {

/// Unicode's Mathematical Alphanumeric Symbols repeat the Latin letters in 13 styles, the Greek in
/// 5, and the digits in 5.
char32_t without_style(char32_t c) {
  constexpr std::u32string_view latin = U"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
  constexpr std::u32string_view greek_order =
      U"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΘΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂εθκφρϖ";
  if (c >= 0x1D400 && c <= 0x1D6A3) return latin[(c - 0x1D400) % latin.size()];
  if (c >= 0x1D6A8 && c <= 0x1D7C9) return greek_order[(c - 0x1D6A8) % greek_order.size()];
  if (c >= 0x1D7CE && c <= 0x1D7FF) return U'0' + (c - 0x1D7CE) % 10;
  if (c >= 0xFF10 && c <= 0xFF5A) return c - 0xFF10 + U'0';  // The full-width forms.
  return c;
}

char32_t plain_letter(char32_t c) {
  // Variants of Greek, letter-like symbols, and the Greek and Cyrillic that pass for Latin.
  constexpr std::u32string_view variants =
      U"µϵɛϕɸϑϱϰɣ\u2126\u2206\u212Aℎℓℛℬℰℋℐℒℳ"
      U"ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο"
      U"АВСЕНІКМОРЅТХасеіорѕху";
  constexpr std::u32string_view plain =
      U"μεεφφθρκγΩΔKhlRBEHILM"
      U"ABEZHIKMNOPTYXo"
      U"ABCEHIKMOPSTXaceiopsxy";
  static_assert(variants.size() == plain.size());
  c = without_style(c);
  const std::size_t found = variants.find(c);
  return found == std::u32string_view::npos ? c : plain[found];
}

/// Letters below the line begin a subscript, as _ does.
std::string with_plain_subscript(std::string_view name) {
  constexpr std::u32string_view lowered = U"₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ";
  constexpr std::u32string_view plain = U"0123456789aehijklmnoprstuvx";
  static_assert(lowered.size() == plain.size());
  std::u32string letters;
  while (!name.empty()) {
    const char32_t c = take_character(name);
    const std::size_t found = lowered.find(c);
    const bool is_lowered = found != std::u32string_view::npos;
    if (is_lowered && letters.find(U'_') == std::u32string::npos) letters += U'_';
    letters += is_lowered ? plain[found] : c;
  }
  return to_utf8(letters);
}

std::string appearance(std::string_view name) {
  const Spelling spelling = spell(with_plain_subscript(plain_letters(name)));
  return plain_letters(spelling.stem + "_" + spelling.subscript);
}

}  // namespace

std::string plain_letters(std::string_view name) {
  std::u32string letters;
  while (!name.empty()) letters += plain_letter(take_character(name));
  return to_utf8(letters);
}

std::optional<std::string> look_alike(std::string_view name, std::span<const std::string> known) {
  // A period or a group is printed as a subscript too, but is not one.
  const std::string_view base = name.substr(0, name.find_first_of("@["));
  const std::string wanted = appearance(base);
  std::optional<std::string> found;
  for (const std::string& each : known) {
    if (each.find_first_of("@[") != std::string::npos || appearance(each) != wanted) continue;
    if (found) return {};
    found = each + std::string(name.substr(base.size()));
  }
  return found;
}

}  // namespace episteer::expr
