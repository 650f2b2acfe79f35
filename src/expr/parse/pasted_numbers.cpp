#include "expr/parse/pasted_numbers.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/time_axis.hpp"
#include "expr/parse/fractions.hpp"

namespace episteer::expr {
namespace {

/// The tokens around one of them, which is at offset 0. Beyond either end is the `end` token.
class Window {
 public:
  Window(const std::vector<Token>& tokens, std::size_t centre) : tokens_(tokens), centre_(centre) {}

  const Token& operator[](int offset) const {
    return tokens_[std::min(centre_ + offset, tokens_.size() - 1)];
  }
  [[nodiscard]] bool is_edge(int offset) const { return (*this)[offset].kind == Token::Kind::end; }
  [[nodiscard]] bool is_number(int offset) const {
    return (*this)[offset].kind == Token::Kind::number;
  }
  [[nodiscard]] bool is_sign(int offset, std::string_view signs) const {
    const Token& token = (*this)[offset];
    return token.kind == Token::Kind::sign && token.text.size() == 1 &&
           signs.find(token.text[0]) != std::string_view::npos;
  }
  /// How many digits a whole number has; 0 for any other token.
  [[nodiscard]] std::size_t digits(int offset) const {
    const std::string& text = (*this)[offset].text;
    const bool is_whole = text.find_first_not_of("0123456789") == std::string::npos;
    return is_number(offset) && is_whole ? text.size() : 0;
  }
  /// Whether the sign at this offset joins two numbers, with no space on either side.
  [[nodiscard]] bool joins_numbers(int offset, std::string_view signs) const {
    return is_sign(offset, signs) && is_number(offset - 1) && is_number(offset + 1) &&
           !(*this)[offset].after_space && !(*this)[offset + 1].after_space;
  }
  /// Whether the sign came from print, and not from a keyboard.
  [[nodiscard]] bool is_printed(int offset) const {
    const std::string& written = (*this)[offset].written;
    return (written[0] & 0x80) != 0 && written != "＊" && written != "－";
  }

 private:
  const std::vector<Token>& tokens_;
  std::size_t centre_;
};

[[noreturn]] void reject_two_readings(const Token& first, std::string_view one,
                                      std::string_view other) {
  reject(first.place, "this can be read in two ways", fmt::format("write {} or {}", one, other));
}

void refuse_date(const Window& at) {
  const bool has_three_parts =
      at.joins_numbers(1, "-/") && at.joins_numbers(3, at[1].text) && !at.is_sign(5, "^");
  if (!has_three_parts) return;
  const auto is_part = [&](int i, double most) {
    return at.digits(i) > 0 && at.digits(i) <= 2 && at[i].number >= 1 && at[i].number <= most;
  };
  // A rate such as 1/10/2000 is for a round population.
  const auto is_year = [&](int i) {
    const bool is_padded = at[2].text[0] == '0' || at[4 - i].text[0] == '0';
    return at.digits(i) == 4 && at[i].number > 1800 && at[i].number < 2200 &&
           (static_cast<int>(at[i].number) % 50 != 0 || is_padded || at[2].number > 31 ||
            (at.digits(2) == 2 && at.digits(4) == 2 && at[4].number != 10 && at[2].number != 10));
  };
  const bool year_first = is_year(0) && is_part(2, 12) && is_part(4, 31);
  const bool year_last = is_year(4) && is_part(0, 31) && is_part(2, at[0].number > 12 ? 12 : 31);
  if (!year_first && !year_last) return;
  reject(at[0].place, "this looks like a date, which would be worked out as arithmetic",
         "a date stands alone as a value, as in at = [0, 2020-03-25]; in an expression, write the "
         "time since the start; for arithmetic, put spaces round the signs");
}

/// 5–7, as a table of parameters gives a range. As a difference it would be negative.
void refuse_range(const Window& at) {
  if (!at.is_sign(1, "-") || !at.is_number(2) || at[0].number >= at[2].number) return;
  const bool is_alone = at.is_edge(-1) && at.is_edge(3);
  const bool is_dash = at[1].written == "–" || at[1].written == "—";
  const bool is_tight = at.joins_numbers(1, "-");
  const bool is_term = !at.is_sign(-1, "*^+-") && !at.is_sign(3, "*/^");
  if (is_dash ? !(is_alone || (is_tight && is_term)) : !(is_alone && is_tight)) return;
  reject(at[0].place, "this looks like a range, which would be worked out as a difference",
         fmt::format("write one value, with range = [{0}, {1}] beside it; or for the difference, "
                     "{0} - {1}",
                     at[0].text, at[2].text));
}

/// The 1,000 or 0,05 of max(1,000, x), which would be two arguments.
void refuse_comma_in_number(const Window& at) {
  if (!at.joins_numbers(1, ",") || at.digits(0) == 0 || at.digits(2) == 0) return;
  const bool is_padded = at.digits(2) > 1 && at[2].text[0] == '0';
  const auto is_spaced_comma = [&](int i) { return at.is_sign(i, ",") && at[i + 1].after_space; };
  const bool opens_extremum = at.is_sign(-1, "(") && (at[-2].text == "min" || at[-2].text == "max");
  const bool is_surplus = (opens_extremum && is_spaced_comma(3)) ||
                          (is_spaced_comma(-1) && at.is_sign(3, ")") && at.is_sign(-3, "(") &&
                           (at[-4].text == "min" || at[-4].text == "max"));
  if (!is_padded && !is_surplus) return;
  const bool is_grouping = at.digits(2) == 3 && at[0].number > 0;
  reject(at[0].place, "a comma cannot stand inside a number",
         fmt::format("write {0}{2}{1}; or for two values, {0}, {3}", at[0].text, at[2].text,
                     is_grouping ? "" : ".", at[2].number));
}

/// The raised decimal point of British print, as in The Lancet's 0·1, is also a sign of product.
bool has_raised_point(const Window& at) {
  const bool is_dot = at.is_sign(1, "*") && at.is_printed(1) && at[1].written != "×" &&
                      at[1].written != "∗" && at.digits(0) > 0 && at.is_number(2);
  if (!is_dot || at.is_sign(-1, "^") || at[2].text.find('.') != std::string::npos) return false;
  if (at[0].text == "0" || (at.digits(2) > 1 && at[2].text[0] == '0')) return true;
  const bool is_power_of_ten = at[2].text == "10" && (at.is_sign(3, "^") || at.is_sign(3, "-") ||
                                                      at[3].kind == Token::Kind::superscript);
  if (!at.joins_numbers(1, "*") || is_power_of_ten) return false;
  const bool is_mantissa = at[3].written == "×" && at[4].text.starts_with("10");
  if (is_mantissa) return true;
  reject_two_readings(at[0], at[0].text + "." + at[2].text, at[0].text + " * " + at[2].text);
}

/// Copying brings an exponent down to the line: 1.0 × 10−4, or 2.5 × 105.
bool has_fallen_exponent(const Window& at) {
  const bool has_mantissa = at.is_sign(-1, "*") && at.is_number(-2);
  const bool is_printed_product = has_mantissa && at.is_printed(-1);
  const std::string mantissa = has_mantissa ? at[-2].text : "1";
  const std::string product = has_mantissa ? mantissa + " * " : "";
  const bool may_be_power =
      (at[0].number > 101 && at[0].number < 110) || (at[0].number >= 1010 && at[0].number <= 1025);
  const bool is_raised = at.is_sign(1, "^") || at[1].kind == Token::Kind::superscript;
  if (is_printed_product && at.digits(0) > 0 && may_be_power && !is_raised) {
    reject_two_readings(at[-2], mantissa + "e" + at[0].text.substr(2), product + at[0].text);
  }
  const bool has_exponent = at[0].text == "10" && at.is_sign(1, "-") && at.digits(2) > 0 &&
                            at.digits(2) <= 2 && !at.is_sign(-1, "^") && !at.is_sign(3, "^");
  if (!has_exponent) return false;
  const bool is_tight = !at[2].after_space;
  if (is_printed_product && is_tight) return true;
  const bool is_alone = at.is_edge(-1) && at.is_edge(3);
  if (is_printed_product || (is_tight && (has_mantissa || is_alone || at.is_printed(1)))) {
    reject_two_readings(at[has_mantissa ? -2 : 0], mantissa + "e-" + at[2].text,
                        product + "10 - " + at[2].text);
  }
  return false;
}

/// Beside a number, a raised one is as likely to cite its source as to be a power.
void refuse_citation(const Window& at) {
  const Token& raised = at[1];
  if (raised.kind != Token::Kind::superscript || at[0].text == "10") return;
  if (raised.number == 2 || raised.number == 3 || raised.number < 0) return;
  reject_two_readings(at[0], at[0].text, at[0].text + "^" + raised.text);
}

/// After a value, numbers in square brackets cite its source or give its interval.
std::string bracket_hint(const Token& token) {
  const std::string& text = token.text;
  if (token.kind != Token::Kind::bracketed || text.empty() ||
      std::ranges::any_of(text, is_ascii_letter) || text[0] < '0' || text[0] > '9')
    return {};
  if (text.find('.') != std::string::npos)
    return "write one value, with range = [low, high] beside it";
  return fmt::format("leave out the citation {}, or put it in a comment after the closing quote",
                     token.written);
}

bool is_unit(const std::string& word) {
  const std::string unit = lower_case(word);
  const auto& names = time_unit_names();
  return unit == "per" || unit == "yr" || unit == "people" || unit == "persons" ||
         std::ranges::any_of(names,
                             [&](const auto& name) { return unit == name || unit == name + "s"; });
}

}  // namespace

std::vector<Token> read_pasted_numbers(const std::vector<Token>& tokens) {
  // Decimal points come first, since the other patterns read whole numbers.
  std::vector<Token> joined;
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    joined.push_back(tokens[i]);
    if (!has_raised_point({tokens, i})) continue;
    Token& number = joined.back();
    number.text += "." + tokens[i += 2].text;
    const auto value = parse_number(number.text);
    if (!value) reject(number.place, "this number is out of range");
    number.number = *value;
  }
  std::vector<Token> read;
  for (std::size_t i = 0; i < joined.size(); ++i) {
    read.push_back(joined[i]);
    const Window at(joined, i);
    if (!at.is_number(0)) continue;
    refuse_date(at);
    refuse_comma_in_number(at);
    refuse_citation(at);
    if (has_fallen_exponent(at)) {
      read.push_back({.kind = Token::Kind::sign, .text = "^", .place = at[1].place});
    } else {
      refuse_range(at);
    }
  }
  return read;
}

std::string number_hint(const std::vector<Token>& tokens, std::size_t index) {
  const Window at(tokens, index);
  if (std::string hint = bracket_hint(at[1]); !hint.empty()) return hint;
  if (!at.is_number(0)) return {};
  const std::string& number = at[0].text;
  if (std::string hint = fraction_hint(at[1].text, number); !hint.empty()) return hint;
  if (at.digits(1) == 3)
    return fmt::format("write a number with no spaces: {}{}", number, at[1].text);
  if (at[1].kind != Token::Kind::name) return {};
  if (is_unit(at[1].text))
    return "leave out the unit: every rate and time is in the model's time_unit";

  // What is left is an exponent in another notation: 1 x 10^3, 1x10-3, 1e^-3 or Fortran's 1d3.
  std::string rest;
  for (int i = 1; i <= 6 && !at.is_edge(i) && !at.is_sign(i, "*/,"); ++i) rest += at[i].text;
  rest = lower_case(rest);
  std::erase_if(rest, [](char c) { return c == '^' || c == '(' || c == ')'; });
  for (const std::string_view mark : {"x10", "e", "d"}) {
    if (!rest.starts_with(mark)) continue;
    const std::string exponent = rest.substr(mark.size());
    const std::string written =
        number + "e" + exponent.substr(0, exponent.find_first_not_of("0123456789", 1));
    if (parse_number(written)) return fmt::format("for a power of ten, write {}", written);
  }
  return {};
}

}  // namespace episteer::expr
