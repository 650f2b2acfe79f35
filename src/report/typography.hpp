#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Measuring, breaking and escaping text, which may be anything a user typed.
namespace episteer::report {

/// Broken UTF-8 and control characters, but for tabs and line breaks, become U+FFFD.
std::u32string decode(std::string_view text);
std::string printable(std::string_view text);

/// Safe as the content of an HTML or SVG element, and in a quoted attribute.
std::string xml_text(std::string_view text);

/// The width of a character.
using Measure = double (*)(char32_t);
/// In the columns of a terminal.
double monospaced(char32_t character);
/// In ems of DejaVu Sans, roughly. It is the widest of the usual fonts, so what fits in it fits.
double proportional(char32_t character);

double width_of(std::string_view text, Measure measure);

/// Breaks at spaces, and inside words that are wider than a line. No text gives no lines.
std::vector<std::string> wrap(std::string_view text, double width, Measure measure);
/// Ends the text with an ellipsis if it is too wide.
std::string elide(std::string_view text, double width, Measure measure);

std::string superscript(int number);

/// Puts commas between the thousands of a number in plain notation.
std::string with_thousands(std::string number);

}  // namespace episteer::report
