#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "expr/print/formula.hpp"
#include "report/math_text.hpp"
#include "report/table_layout.hpp"

namespace episteer::report {

/// Any text, for pdflatex's text mode and standard fonts.
std::string latex_text(std::string_view text);
std::string latex_text(const Runs& runs);

/// Definitions of the letters in this LaTeX that pdflatex does not know, to go before it.
std::string latex_letters(std::string_view latex);
/// Names the letters of which those definitions can give only the code.
std::vector<std::string> latex_warnings(std::string_view latex);

/// Keeps the text's lines and spaces, yet wraps, and cannot be ended from within as verbatim can.
std::string latex_code(std::string_view text);

/// Displayed formulas, broken and if need be shrunk to fit the page. With a `first_number`
/// they are numbered, and labelled eq:N from there.
std::string latex_formulas(std::span<const expr::Formula> formulas, int first_number = 0);

/// The format of a column, in a table that may be so many characters wide.
std::string latex_column(const Column& column, int characters);

}  // namespace episteer::report
