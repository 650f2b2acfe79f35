#include "report/latex_text.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/print/notation.hpp"
#include "report/accents.hpp"
#include "report/typography.hpp"

namespace episteer::report {
namespace {

/// Cuts math before each +, - and = that is outside all groups.
std::vector<std::string> terms_of(std::string_view math) {
  std::vector<std::string> terms(1);
  int depth = 0;
  for (; !math.empty(); math.remove_prefix(1)) {
    const bool is_sign =
        math.starts_with(" + ") || math.starts_with(" - ") || math.starts_with(" = ");
    if (depth == 0 && is_sign) terms.emplace_back();
    if (!terms.back().ends_with('\\')) {
      depth += math.starts_with('{') || math.starts_with("\\left") || math.starts_with("\\begin");
      depth -= math.starts_with('}') || math.starts_with("\\right") || math.starts_with("\\end");
    }
    terms.back() += math.front();
  }
  return terms;
}

/// An upper bound on the width of math, in characters. A command counts as one.
int glyphs_in(std::string_view math) {
  int count = 0;
  bool in_command = false;
  for (const char c : math) {
    in_command = c == '\\' || (in_command && is_ascii_letter(c));
    count += c == '\\' || (!in_command && c != '{' && c != '}' && c != '_' && c != '^');
  }
  return count;
}

/// Joins the terms of each short bracket, such as (a - b), so that no line ends inside it.
std::vector<std::string> with_brackets_whole(const std::vector<std::string>& terms) {
  constexpr int most_glyphs_added = 30;
  const auto opened = [](const std::string& math) {
    return std::ranges::count(math, '(') - std::ranges::count(math, ')');
  };
  std::vector<std::string> joined;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    joined.push_back(terms[k]);
    std::string rest;
    int added = 0;
    for (std::size_t last = k + 1; opened(joined.back()) > 0 && last < terms.size(); ++last) {
      rest += terms[last];
      added += glyphs_in(terms[last]);
      if (added > most_glyphs_added) break;
      if (opened(rest) >= 0) continue;
      joined.back() += std::exchange(rest, {});
      k = last;
    }
  }
  return joined;
}

std::vector<std::string> broken_lines(std::string_view math, int glyphs_to_a_line) {
  std::vector<std::string> lines(1);
  for (const std::string& term : with_brackets_whole(terms_of(math))) {
    const int used = glyphs_in(lines.back());
    if (used > 15 && used + glyphs_in(term) > glyphs_to_a_line) lines.emplace_back("\\qquad{}");
    lines.back() += term;
  }
  return lines;
}

/// `room` is a length of LaTeX's.
std::string fitted(const std::string& line, int glyphs_to_a_line, std::string_view room) {
  if (glyphs_in(line) <= glyphs_to_a_line + 2) return line;
  return fmt::format(
      R"(\resizebox{{\ifdim\width>{0}{0}\else\width\fi}}{{!}}{{$\displaystyle {1}$}})", room, line);
}

}  // namespace

std::string latex_text(std::string_view text) { return latex_text(Runs{{std::string(text)}}); }

std::string latex_text(const Runs& runs) {
  constexpr std::array openings{"", "\\textsubscript{", "\\textsuperscript{", "\\texttt{"};
  constexpr int longest_word = 30;            // Past which a line may break anywhere.
  constexpr std::size_t longest_line = 5000;  // TeX reads its input a line at a time.
  std::string latex;
  int letters = 0;
  std::size_t line_start = 0;
  for (const Run& run : runs) {
    if (run.face == Run::Face::symbol) {
      latex += "$" + expr::Formula::name(run.text).latex + "$";
      continue;
    }
    latex += openings.at(static_cast<std::size_t>(run.face));
    for (const char32_t c : composed(decode(run.text))) {
      letters = c == ' ' ? 0 : letters + 1;
      if (letters > longest_word) latex += "\\allowbreak{}";
      if (latex.size() > line_start + longest_line) line_start = latex.append("%\n{}").size();
      latex += expr::latex_character(c);
    }
    if (run.face != Run::Face::plain) latex += '}';
  }
  return latex;
}

std::string latex_code(std::string_view text) {
  if (text.ends_with('\n')) text.remove_suffix(1);
  std::string latex = "\\begin{flushleft}\\ttfamily\\footnotesize\\setlength{\\parskip}{0pt}\n";
  for (const std::string& line : split(text, '\n')) {
    latex += "\\mbox{}";
    // The typewriter font has all of ASCII, each character in its place.
    for (const char32_t c : composed(decode(line))) {
      const bool is_special =
          std::u32string_view(U"\\{}$&#^_%~<>|\"-`").find(c) != std::u32string_view::npos;
      latex += c == ' '     ? "\\ "
               : is_special ? fmt::format("\\char{}{{}}", static_cast<int>(c))
                            : expr::latex_character(c);
      if (c == '*' || c == '+' || c == ',' || c == '/') latex += "\\allowbreak%\n";
    }
    latex += "\\par\n";
  }
  return latex + "\\end{flushleft}\n";
}

std::string latex_column(const Column& column, int characters) {
  if (!column.wraps) return column.is_numeric ? "r" : "l";
  return fmt::format(">{{\\ragged{}\\arraybackslash}}p{{{:.3f}\\linewidth}}",
                     column.is_numeric ? "left" : "right", 1.0 * column.width / characters);
}

std::string latex_formulas(std::span<const expr::Formula> formulas, int first_number) {
  const bool is_numbered = first_number > 0;
  const int glyphs_to_a_line = is_numbered ? 66 : 80;
  constexpr int too_long_to_shrink = 1200;
  constexpr std::size_t lines_at_once = 40;  // TeX holds a whole alignment in memory.
  std::string latex;
  std::vector<std::string> rows;
  const auto flush = [&] {
    if (rows.empty()) return;
    latex += fmt::format("\\begin{{{0}}}\n{1}\n\\end{{{0}}}\n", is_numbered ? "align" : "align*",
                         join(std::exchange(rows, {}), " \\\\\n"));
  };
  for (int number = first_number; const expr::Formula& formula : formulas) {
    const std::string label = fmt::format(" \\label{{eq:{}}}", number++);
    const std::vector<std::string> lines = broken_lines(formula.latex, glyphs_to_a_line);
    if (glyphs_in(std::ranges::max(lines, {}, glyphs_in)) > too_long_to_shrink) {
      flush();
      latex += latex_code(formula.text);
      continue;
    }
    for (const std::string& line : lines) {
      rows.push_back(
          "& " + fitted(line, glyphs_to_a_line, is_numbered ? "0.9\\linewidth" : "\\linewidth"));
      if (is_numbered) rows.back() += &line == &lines.back() ? label : " \\notag";
      if (rows.size() == lines_at_once) flush();
    }
  }
  flush();
  return latex;
}

}  // namespace episteer::report
