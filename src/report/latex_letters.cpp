// A small installation of TeX has no encoding for Vietnamese or Cyrillic. So letters are built from
// accents, or taken from the Cyrillic fonts of the AMS, which every installation has.

#include <set>

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/utf8.hpp"
#include "expr/print/notation.hpp"
#include "report/accents.hpp"
#include "report/latex_text.hpp"

namespace episteer::report {
namespace {

/// \DefineLetter works as \DeclareUnicodeCharacter does, but also after the preamble. It tells the
/// PDF which letter is meant, so that the text can be searched.
constexpr std::string_view letter_macros = R"(% Letters that pdflatex does not know by itself.
\makeatletter
\def\DefineLetter#1#2#3{\expandafter\def\csname u8:\detokenize{#1}\endcsname{\mbox{%
  \MarkLetter{/Span<</ActualText<FEFF#2>>>BDC}#3\MarkLetter{EMC}}}}
\def\MarkLetter#1{\ifnum\pdfoutput>0 \pdfliteral page{#1}\fi}
\def\AccentOver#1#2{{\setbox0\hbox{#2}\dimen0=\ht0 \advance\dimen0 -1.05ex
  \copy0\llap{\raise\dimen0\hbox to\wd0{\hss#1\hss}}}}
\def\WithHorn#1{{\setbox0\hbox{#1}\dimen0=\ht0 \advance\dimen0 -1.25ex
  \copy0\smash{\llap{\raise\dimen0\hbox{'\kern-.12em}}}}}
\DeclareFontFamily{U}{cyr}{}\DeclareFontFamily{U}{cyrss}{}
\@for\@tempa:=m,b,bx\do{\DeclareFontShape{U}{cyrss}{\@tempa}{n}{<->wncyss10}{}}
\@for\@tempa:=b,bx\do{\DeclareFontShape{U}{cyr}{\@tempa}{n}{<->wncyb10}{}}
\DeclareFontShape{U}{cyr}{m}{n}{<->wncyr10}{}\DeclareFontShape{U}{cyr}{m}{it}{<->wncyi10}{}
\def\Cyrillic#1{{\edef\@tempa{\sfdefault}\ifx\f@family\@tempa\fontfamily{cyrss}\else
  \fontfamily{cyr}\fi\fontencoding{U}\selectfont\char#1}}
\makeatother
)";

/// LaTeX builds these, and most of Latin-1, from its standard fonts.
bool is_standard_letter(char32_t c) {
  constexpr std::u32string_view more = U"ĀāĆćČčĎďĒēĚěĞğĪīİıŁłŃńŇňŌōŐőŒœŘřŚśŞşŠšŤťŪūŮůŰűŹźŻżŽž";
  constexpr std::u32string_view lacking = U"ÐðÞþ";
  return c >= U'À' && c <= U'ÿ' ? lacking.find(c) == lacking.npos : more.find(c) != more.npos;
}

/// The letters of the AMS's fonts, each in its place (the encoding OT2).
constexpr std::u32string_view cyrillic_places =
    U"ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя                            « » "
    U" АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ   ЬЪ абцдефгхијклмнопчрстувщшыз  №ьъ";

struct LatexRecipe {
  char32_t character;
  std::string_view latex;  ///< For a mark, @ stands for the letter that has it.
};

// clang-format off
constexpr LatexRecipe latex_recipes[] = {
    {0x300, R"(\AccentOver{\`{}}{@})"}, {0x301, R"(\AccentOver{\'{}}{@})"},
    {0x302, R"(\AccentOver{\^{}}{@})"}, {0x303, R"(\AccentOver{\~{}}{@})"},
    {0x304, R"(\AccentOver{\={}}{@})"}, {0x306, R"(\AccentOver{\u{}}{@})"},
    {0x307, R"(\AccentOver{\.{}}{@})"}, {0x308, R"(\AccentOver{\"{}}{@})"},
    {0x309, R"(\AccentOver{\raise1.25ex\hbox{\scalebox{-.55}[.55]{\bfseries c}}}{@})"},
    {0x30A, R"(\AccentOver{\r{}}{@})"}, {0x30B, R"(\AccentOver{\H{}}{@})"},
    {0x30C, R"(\AccentOver{\v{}}{@})"}, {0x31B, R"(\WithHorn{@})"}, {0x323, R"(\d{@})"},
    {0x326, R"(\textcommabelow{@})"}, {0x327, R"(\c{@})"},
    {0x328, R"(@\llap{\reflectbox{\c{\,}}\kern.1em})"},
    {U'đ', R"(\rlap{\kern.24em\rule[1.22ex]{.3em}{.04em}}d)"},
    {U'Đ', R"(\rlap{\kern.04em\rule[.76ex]{.34em}{.04em}}D)"},
    {U'Ð', R"(\rlap{\kern.04em\rule[.76ex]{.34em}{.04em}}D)"},
    {U'ґ', R"(\Cyrillic{103}\llap{\rule[.96ex]{.04em}{.35ex}\kern.04em})"},
    {U'Ґ', R"(\Cyrillic{71}\llap{\rule[1.54ex]{.04em}{.4ex}\kern.06em})"},
    {U'∇', R"($\nabla$)"}, {U'∝', R"($\propto$)"}, {U'∏', R"($\Pi$)"}, {U'⇒', R"($\Rightarrow$)"},
    {U'¡', "!`"}, {U'¿', "?`"}, {U'§', R"($\mathsection$)"}, {U'ª', R"(\textsuperscript{a})"},
    {U'º', R"(\textsuperscript{o})"}};
// clang-format on

/// Empty if there is none.
std::string recipe_of(char32_t c) {
  for (const auto& [character, latex] : latex_recipes) {
    if (character == c) return std::string(latex);
  }
  return {};
}

/// Empty if the letter cannot be made.
std::string built_letter(char32_t c) {
  std::string latex = expr::latex_character(c);
  if (c < 0x80 || is_standard_letter(c) || latex != to_utf8({&c, 1})) return latex;
  if (const std::size_t place = cyrillic_places.find(c); place != cyrillic_places.npos)
    return fmt::format("\\Cyrillic{{{}}}", place);
  const std::optional<Accented> parts = decomposed(c);
  latex = recipe_of(parts ? parts->mark : c);
  if (!parts) return latex.find('@') == latex.npos ? latex : "";
  const bool loses_dot = (parts->base == 'i' || parts->base == U'і') && parts->mark < 0x31B;
  return latex.replace(latex.find('@'), 1, loses_dot ? "\\i" : built_letter(parts->base));
}

std::set<char32_t> unknown_letters(std::string_view latex) {
  std::set<char32_t> letters;
  while (!latex.empty()) {
    const char32_t c = take_character(latex);
    if (c >= 0x80 && !is_standard_letter(c)) letters.insert(c);
  }
  return letters;
}

}  // namespace

std::string latex_letters(std::string_view latex) {
  std::string definitions;
  for (const char32_t c : unknown_letters(latex)) {
    std::string built = built_letter(c);
    const auto code = static_cast<unsigned>(c);
    if (built.empty()) built = fmt::format("[U+{:04X}]", code);
    definitions += fmt::format("\\DefineLetter{{{}}}{{{:04X}}}{{{}}}\n", to_utf8({&c, 1}),
                               code < 0x10000 ? code : replacement_character + 0U, built);
  }
  return definitions.empty() ? "" : std::string(letter_macros) + definitions;
}

std::vector<std::string> latex_warnings(std::string_view latex) {
  constexpr std::size_t most_shown = 12;
  std::vector<std::string> lacking;
  for (const char32_t c : unknown_letters(latex)) {
    if (built_letter(c).empty()) lacking.push_back(to_utf8({&c, 1}));
  }
  if (lacking.empty()) return {};
  if (lacking.size() > most_shown) {
    lacking.resize(most_shown);
    lacking.emplace_back("and more");
  }
  return {
      fmt::format("pdflatex's fonts lack {}, so it will print each as its code, in the form "
                  "[U+0000]. The LaTeX "
                  "keeps the letters: xelatex or lualatex can set them, with a font that has them.",
                  join(lacking, " "))};
}

}  // namespace episteer::report
