#include "expr/print/formula.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"

namespace episteer::expr {
namespace {

std::string row(const Formula& formula) { return "<mrow>" + formula.mathml + "</mrow>"; }

/// Brackets the text, unless it is one name or number, or is all inside one pair already.
std::string as_operand(const std::string& text) {
  int depth = 0;
  for (const char c : text) {
    depth += static_cast<int>(c == '(' || c == '[') - static_cast<int>(c == ')' || c == ']');
    if (depth == 0 && std::string_view(" +-*/^").find(c) != std::string_view::npos) {
      return "(" + text + ")";
    }
  }
  return text;
}

std::string aligned_text(std::span<const Formula> cells, std::size_t columns) {
  std::vector<int> widths(columns);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    widths[i % columns] = std::max(widths[i % columns], character_count(cells[i].text));
  }
  std::string text;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (i % columns == 0) text += i == 0 ? "[" : "\n[";
    text += fmt::format(" {:>{}} ", cells[i].text, widths[i % columns]);
    if ((i + 1) % columns == 0) text += "]";
  }
  return text;
}

}  // namespace

Formula Formula::number(double value, int digits) {
  const std::string text = digits >= 17 ? exact_number(value) : rounded(value, digits);
  const auto plain = [](const std::string& figures) -> Formula {
    if (!figures.starts_with('-')) return {"", figures, "<mn>" + figures + "</mn>"};
    return {"", figures, "<mo form=\"prefix\">−</mo><mn>" + figures.substr(1) + "</mn>"};
  };
  const std::size_t e = text.find('e');
  Formula typeset = plain(text.substr(0, e));
  if (e != std::string::npos) {
    const Formula power = superscript(plain("10"), plain(text.substr(e + 1)));
    typeset =
        text.starts_with("1e") ? power : typeset + Formula{"", "\\times ", "<mo>×</mo>"} + power;
  }
  return {text, typeset.latex, typeset.mathml};
}

Formula Formula::words(std::string_view words) {
  std::string spaced;  // MathML drops ordinary spaces at either end.
  for (const char c : escape_xml(words)) spaced += c == ' ' ? "\u00A0" : std::string(1, c);
  return {std::string(words), fmt::format("\\text{{{}}}", escape_latex(words)),
          fmt::format("<mtext>{}</mtext>", spaced)};
}

Formula Formula::sign(std::string_view sign) {
  if (sign == "*") return {"*", "\\,", "<mspace width=\"0.17em\"></mspace>"};
  if (sign == ",") return {", ", ",", "<mo>,</mo>"};
  if (sign == "-") return {" - ", " - ", "<mo>−</mo>"};
  if (sign == "<=") return {" <= ", " \\le ", "<mo>≤</mo>"};
  if (sign == ">=") return {" >= ", " \\ge ", "<mo>≥</mo>"};
  if (sign == "->") return {" -> ", " \\to ", "<mo>→</mo>"};
  const std::string spaced = fmt::format(" {} ", sign);
  return {spaced, spaced, fmt::format("<mo>{}</mo>", escape_xml(sign))};
}

Formula& Formula::operator+=(const Formula& next) {
  text += next.text;
  latex += next.latex;
  mathml += next.mathml;
  return *this;
}

Formula equation(const Formula& left, const Formula& right, std::string_view relation) {
  return left + Formula::sign(relation) + right;
}

Formula bracketed(const Formula& inner) {
  const bool is_tall = inner.latex.find("\\frac") != std::string::npos;
  const std::string_view attribute = is_tall ? "" : " stretchy=\"false\"";
  return {"(" + inner.text + ")",
          is_tall ? "\\left(" + inner.latex + "\\right)" : "(" + inner.latex + ")",
          fmt::format("<mrow><mo{0}>(</mo>{1}<mo{0}>)</mo></mrow>", attribute, inner.mathml)};
}

Formula fraction(const Formula& above, const Formula& below) {
  return {as_operand(above.text) + "/" + as_operand(below.text),
          fmt::format("\\frac{{{}}}{{{}}}", above.latex, below.latex),
          fmt::format("<mfrac>{}{}</mfrac>", row(above), row(below))};
}

Formula superscript(const Formula& base, const Formula& raised) {
  return {base.text + "^" + as_operand(raised.text),
          fmt::format("{}^{{{}}}", base.latex, raised.latex),
          fmt::format("<msup>{}{}</msup>", row(base), row(raised))};
}

Formula call(const Formula& name, std::span<const Formula> arguments) {
  Formula list;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    list += i == 0 ? arguments[i] : Formula::sign(",") + arguments[i];
  }
  return name + bracketed(list);
}

Formula time_derivative(const Formula& quantity) {
  const Formula d{"d", "d", "<mi>d</mi>"};
  return fraction(d + quantity, d + Formula::name("t"));
}

Formula time_derivative(const Formula& quantity, const Formula& order) {
  const Formula caputo{"D", "{}^{C}\\!D", "<msup><mrow></mrow><mi>C</mi></msup><mi>D</mi>"};
  return superscript(caputo, order) + Formula{" ", "\\,", ""} + quantity;
}

Formula matrix(std::span<const Formula> by_rows, std::size_t columns) {
  Formula body;
  for (std::size_t i = 0; i < by_rows.size(); ++i) {
    const bool begins_row = i % columns == 0;
    if (i > 0) body.latex += begins_row ? " \\\\ " : " & ";
    body.latex += by_rows[i].latex;
    body.mathml += fmt::format("{}<mtd>{}</mtd>{}", begins_row ? "<mtr>" : "", by_rows[i].mathml,
                               (i + 1) % columns == 0 ? "</mtr>" : "");
  }
  // An array, since amsmath's own matrices stop at ten columns.
  return {aligned_text(by_rows, columns),
          fmt::format("\\left(\\begin{{array}}{{{}}}{}\\end{{array}}\\right)",
                      std::string(columns, 'c'), body.latex),
          fmt::format("<mrow><mo>(</mo><mtable>{}</mtable><mo>)</mo></mrow>", body.mathml)};
}

}  // namespace episteer::expr
