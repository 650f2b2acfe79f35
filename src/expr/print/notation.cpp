// How names and free text are written in LaTeX and MathML.

#include "expr/print/notation.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/utf8.hpp"
#include "expr/print/formula.hpp"

namespace episteer::expr {
namespace {

struct Letter {
  std::string_view name;
  std::string_view character;
};

// clang-format off
constexpr Letter greek[] = {
    {"alpha", "α"}, {"beta", "β"}, {"gamma", "γ"}, {"delta", "δ"}, {"varepsilon", "ε"},
    {"epsilon", "ϵ"}, {"zeta", "ζ"}, {"eta", "η"}, {"theta", "θ"}, {"iota", "ι"}, {"kappa", "κ"},
    {"lambda", "λ"}, {"mu", "μ"}, {"mu", "µ"}, {"nu", "ν"}, {"xi", "ξ"}, {"pi", "π"}, {"rho", "ρ"},
    {"sigma", "σ"}, {"tau", "τ"}, {"upsilon", "υ"}, {"varphi", "φ"}, {"phi", "ϕ"}, {"chi", "χ"},
    {"psi", "ψ"}, {"omega", "ω"}, {"Gamma", "Γ"}, {"Delta", "Δ"}, {"Theta", "Θ"}, {"Lambda", "Λ"},
    {"Xi", "Ξ"}, {"Pi", "Π"}, {"Sigma", "Σ"}, {"Upsilon", "Υ"}, {"Phi", "Φ"}, {"Psi", "Ψ"},
    {"Omega", "Ω"}};
// clang-format on

const Letter* greek_letter(std::string_view text) {
  const auto* found = std::ranges::find_if(
      greek, [&](const Letter& letter) { return letter.name == text || letter.character == text; });
  return found == std::end(greek) ? nullptr : found;
}

bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }

struct Symbol {
  char32_t character;
  std::string_view latex;
};

// clang-format off
constexpr Symbol text_symbols[] = {
    {U'–', "--"}, {U'—', "---"}, {U'‘', "`"}, {U'’', "'"}, {U'“', "``"}, {U'”', "''"}, {U'"', "''"},
    {U'…', "\\ldots{}"}, {U'\u00A0', "~"}, {U'\u2009', "\\,"}, {U'\u202F', "\\,"}, {U'₹', "Rs"},
    {U'\u200A', "\\kern.05em{}"},
    {U'€', "EUR"}, {U'Α', "A"}, {U'Β', "B"}, {U'Ε', "E"}, {U'Ζ', "Z"}, {U'Η', "H"}, {U'Ι', "I"},
    {U'Κ', "K"}, {U'Μ', "M"}, {U'Ν', "N"}, {U'Ο', "O"}, {U'Ρ', "P"}, {U'Τ', "T"}, {U'Χ', "X"},
    {U'ο', "o"}, {U'[', "{[}"}, {U'*', "{*}"}};  // After a line break, [ and * would be options.
constexpr Symbol math_symbols[] = {
    {U'−', "-"}, {U'×', "\\times"}, {U'÷', "\\div"}, {U'·', "\\cdot"}, {U'⋅', "\\cdot"},
    {U'±', "\\pm"}, {U'≤', "\\le"}, {U'≥', "\\ge"}, {U'≠', "\\ne"}, {U'≈', "\\approx"},
    {U'→', "\\to"}, {U'←', "\\gets"}, {U'∞', "\\infty"}, {U'∂', "\\partial"}, {U'∫', "\\int"},
    {U'∑', "\\Sigma"}, {U'√', "\\surd"}, {U'∈', "\\in"}, {U'°', "^\\circ"}, {U'′', "'"},
    {U'•', "\\bullet"}, {U'ς', "\\varsigma"}, {U'£', "\\mathsterling"}, {U'$', "\\mathdollar"}};
// clang-format on

constexpr std::u32string_view subscripts = U"₀₁₂₃₄₅₆₇₈₉";

const Symbol* find_symbol(std::span<const Symbol> symbols, char32_t c) {
  const auto found = std::ranges::find(symbols, c, &Symbol::character);
  return found == symbols.end() ? nullptr : &*found;
}

std::string latex_ascii(char c) {
  if (c < ' ' || c == 0x7F) return " ";
  if (std::string_view("#%&_{}").find(c) != std::string_view::npos) return {'\\', c};
  if (c == '<' || c == '>' || c == '|') return fmt::format("\\ensuremath{{{}}}", c);
  if (c == '\\') return "\\textbackslash{}";
  if (c == '^' || c == '~') return fmt::format("\\{}{{}}", c);
  return {c};
}

/// A name's stem, or one of its subscripts.
Formula part(std::string_view text) {
  if (const Letter* letter = greek_letter(text)) {
    return {"", fmt::format("{{\\{}}}", letter->name),
            fmt::format("<mi>{}</mi>", letter->character)};
  }
  if (text.find_first_not_of("0123456789") == std::string_view::npos) {
    return {"", std::string(text), fmt::format("<mn>{}</mn>", text)};
  }
  const bool is_letter = text.size() == 1 && is_ascii_letter(text[0]);
  return {"", is_letter ? std::string(text) : fmt::format("\\text{{{}}}", escape_latex(text)),
          fmt::format("<mi>{}</mi>", escape_xml(text))};
}

bool is_one_letter(std::string_view text) {
  return character_count(text) == 1 || greek_letter(text) != nullptr;
}

/// The stem, then the subscripts: gamma_a[old] gives gamma, a, old. A word stays whole.
std::vector<std::string> name_parts(std::string_view name) {
  const std::size_t bracket = name.ends_with(']') ? name.find('[') : std::string_view::npos;
  std::string stem(name.substr(0, bracket));
  std::vector<std::string> parts;
  const auto cut = [&](std::size_t at, std::size_t skipped) {
    parts.insert(parts.begin(), stem.substr(at + skipped));
    stem.resize(at);
  };
  if (const std::size_t at = stem.find('@'); at != std::string::npos) cut(at, 1);
  const std::size_t mark = stem.find_first_of("_0123456789");
  if (mark < stem.size() && stem.back() != '_' && is_one_letter(stem.substr(0, mark))) {
    cut(mark, stem[mark] == '_' ? 1 : 0);
  }
  parts.insert(parts.begin(), stem);
  if (bracket < name.size())
    parts.emplace_back(name.substr(bracket + 1, name.size() - bracket - 2));
  return parts;
}

}  // namespace

Spelling spell(std::string_view name) {
  std::vector<std::string> parts = name_parts(name);
  for (std::string& each : parts) {
    if (const Letter* letter = greek_letter(each)) each = letter->character;
  }
  return {parts[0], join(std::span(parts).subspan(1), ",")};
}

Formula Formula::name(std::string_view name) {
  if (name.ends_with("(0)")) {
    const Formula start[] = {number(0)};
    return call(Formula::name(name.substr(0, name.size() - 3)), start);
  }
  const std::vector<std::string> parts = name_parts(name);
  const Formula stem = part(parts[0]);
  if (parts.size() == 1) return {std::string(name), stem.latex, stem.mathml};
  Formula below = part(parts[1]);
  for (std::size_t i = 2; i < parts.size(); ++i) below += sign(",") + part(parts[i]);
  return {std::string(name), fmt::format("{}_{{{}}}", stem.latex, below.latex),
          fmt::format("<msub>{}<mrow>{}</mrow></msub>", stem.mathml, below.mathml)};
}

std::string escape_xml(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    // clang-format off
    switch (c) {
      case '&': escaped += "&amp;"; break;
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '"': escaped += "&quot;"; break;
      default: escaped += is_ascii(c) && c < ' ' && c != '\n' && c != '\t' ? ' ' : c;
    }
    // clang-format on
  }
  return escaped;
}

std::string latex_character(char32_t c) {
  if (const Symbol* symbol = find_symbol(text_symbols, c)) return std::string(symbol->latex);
  if (const Symbol* symbol = find_symbol(math_symbols, c))
    return fmt::format("${}$", symbol->latex);
  if (c < 0x80) return latex_ascii(static_cast<char>(c));
  if (const std::size_t k = subscripts.find(c); k != subscripts.npos)
    return fmt::format("$_{}$", k);
  if (const std::size_t k = superscripts.find(c); k != superscripts.npos) {
    return fmt::format("\\textsuperscript{{{}}}", k < 10 ? std::to_string(k) : "$-$");
  }
  std::string character = to_utf8({&c, 1});
  if (const Letter* letter = greek_letter(character))
    return fmt::format("\\ensuremath{{\\{}}}", letter->name);
  return character;
}

std::string escape_latex(std::string_view text) {
  std::string escaped;
  while (!text.empty()) escaped += latex_character(take_character(text));
  return escaped;
}

}  // namespace episteer::expr
