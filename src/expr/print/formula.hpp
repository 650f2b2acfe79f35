#pragma once

#include <span>
#include <string>
#include <string_view>

namespace episteer::expr {

/// Mathematics for a reader, in each of the forms that we print.
struct Formula {
  std::string text;    ///< In the model file's syntax.
  std::string latex;   ///< For math mode, with amsmath.
  std::string mathml;  ///< Without the outer <math>.

  /// `beta` is β, `gamma_a` and `C1` have subscripts, and `S[old]` has its group as one.
  static Formula name(std::string_view name);
  static Formula number(double value, int digits = 6);
  /// Upright words.
  static Formula words(std::string_view words);
  /// One of = < > <= >= + - * , -> or any other sign that is the same in all three forms.
  static Formula sign(std::string_view sign);

  Formula& operator+=(const Formula& next);
  friend Formula operator+(Formula first, const Formula& next) { return first += next; }
};

/// left = right, or another relation.
Formula equation(const Formula& left, const Formula& right, std::string_view relation = "=");
Formula bracketed(const Formula& inner);
Formula fraction(const Formula& above, const Formula& below);
Formula superscript(const Formula& base, const Formula& raised);
/// name(a, b, ...).
Formula call(const Formula& name, std::span<const Formula> arguments);
/// dx/dt, or with an order the Caputo derivative D^order x.
Formula time_derivative(const Formula& quantity);
Formula time_derivative(const Formula& quantity, const Formula& order);
Formula matrix(std::span<const Formula> by_rows, std::size_t columns);

/// Text that stays text in HTML, MathML and SVG.
std::string escape_xml(std::string_view text);
/// Text that stays text in LaTeX's text mode, Greek letters included.
std::string escape_latex(std::string_view text);

}  // namespace episteer::expr
