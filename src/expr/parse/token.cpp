#include "expr/parse/token.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/utf8.hpp"
#include "expr/parse/fractions.hpp"
#include "expr/parse/syntax.hpp"
#include "expr/print/notation.hpp"

namespace episteer::expr {
namespace {

using Sign = std::pair<std::string_view, std::string_view>;

// Longer spellings come first. An empty meaning is a space.
// clang-format off
constexpr Sign signs[] = {
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"<", "<"}, {">", ">"},
    {"+", "+"}, {"-", "-"}, {"*", "*"}, {"/", "/"}, {"^", "^"}, {"(", "("}, {")", ")"}, {",", ","},
    {" ", ""}, {"\t", ""}, {"\r", ""}, {"\n", ""},
    // From MATLAB.
    {".*", "*"}, {"./", "/"}, {".^", "^"}, {"~=", "!="}, {"...\n", ""},
    // From print and equation editors.
    {"−", "-"}, {"–", "-"}, {"—", "-"}, {"‐", "-"}, {"‑", "-"}, {"‒", "-"}, {"×", "*"}, {"·", "*"},
    {"⋅", "*"}, {"∙", "*"}, {"•", "*"}, {"∗", "*"}, {"\u2062", "*"}, {"÷", "/"}, {"∕", "/"},
    {"⁄", "/"}, {"≤", "<="}, {"⩽", "<="}, {"≥", ">="}, {"⩾", ">="}, {"≠", "!="}, {"\u00A0", ""},
    {"\u00AD", ""}, {"\u2002", ""}, {"\u2003", ""}, {"\u2004", ""}, {"\u2005", ""}, {"\u2006", ""},
    {"\u2009", ""}, {"\u200A", ""}, {"\u200B", ""}, {"\u202F", ""}, {"\u205F", ""}, {"\u2060", ""},
    {"\u2061", ""}, {"\uFEFF", ""},
    // From East Asian keyboards.
    {"（", "("}, {"）", ")"}, {"，", ","}, {"＋", "+"}, {"－", "-"}, {"＊", "*"}, {"／", "/"},
    {"\u3000", ""}};
// clang-format on

const Sign* sign_at(std::string_view text) {
  for (const Sign& sign : signs) {
    if (text.starts_with(sign.first)) return &sign;
  }
  return nullptr;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The digits and the minus sign that are raised at the start of the text, brought down.
std::string take_superscript(std::string_view& text) {
  std::string lowered;
  for (std::string_view rest = text; !rest.empty(); text = rest) {
    const std::size_t found = superscripts.find(take_character(rest));
    if (found == std::u32string_view::npos) break;
    lowered += "0123456789-"[found];
  }
  return lowered;
}

bool begins_with_superscript(std::string_view text) { return !take_superscript(text).empty(); }

bool begins_with_letter(std::string_view text) {
  const auto c = static_cast<unsigned char>(text[0]);
  if (c < 0x80) return c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
  // U+2000 to U+2FFF is punctuation and symbols, but for the subscripts and script letters.
  const bool is_symbol = c == 0xE2 && !text.starts_with("\xE2\x82") &&
                         !text.starts_with("\xE2\x84") && !text.starts_with("∆");
  // ¹ is left to be a letter, since names such as S¹ use it.
  return !is_symbol && !text.starts_with("²") && !text.starts_with("³") && !text.starts_with("±") &&
         sign_at(text) == nullptr;
}

std::size_t name_length(std::string_view text) {
  std::string_view rest = text;
  while (!rest.empty() && (begins_with_letter(rest) || is_digit(rest[0]) || rest[0] == '@')) {
    rest.remove_prefix(byte_offset(rest.substr(1), 0) + 1);
  }
  return text.size() - rest.size();
}

/// The characters at the start of the text that a number may have, with ASCII for full-width forms.
std::string narrowed_numeral(std::string_view text) {
  constexpr std::u32string_view numeral = U"0123456789.eE+-";
  constexpr std::size_t longest = 40;
  std::string narrow;
  while (!text.empty() && narrow.size() < longest) {
    char32_t c = take_character(text);
    if (c >= U'！' && c <= U'～') c -= U'！' - U'!';
    if (numeral.find(c) == std::u32string_view::npos) break;
    narrow += static_cast<char>(c);
  }
  return narrow;
}

std::string_view hint_for(std::string_view character) {
  if (character == "=") return "write == to compare; an equation holds only its right-hand side";
  if (character == "&") return "multiply conditions that must all hold: (t > 10) * (t < 20)";
  if (character == "|") return "for either of two conditions, write max(t < 10, t > 20)";
  if (character == "%")
    return "write a percentage as a share: 0.05 for 5%; and a remainder as mod(a, b)";
  if (character == "{" || character == "]") return "group with round brackets";
  if (character == "√") return "write sqrt(...)";
  if (character == "±") return "write one value, with range = [low, high] beside it";
  if (character == ";") return "remove the ;";
  if (character == "#") return "put a comment after the closing quote";
  if (character == "$") return "leave out the $ signs of LaTeX";
  if (character == "∞") return "write inf, without quotes";
  return {};
}

class Lexer {
 public:
  Lexer(std::string_view text, SourceLocation start) : rest_(text), place_(std::move(start)) {}

  std::vector<Token> run() {
    while (!rest_.empty()) next();
    add(Token::Kind::end, "", 0);
    return std::move(tokens_);
  }

 private:
  void next() {
    if (const Sign* sign = sign_at(rest_)) {
      if (sign->second.empty()) return skip_space(sign->first.size());
      return add(Token::Kind::sign, sign->second, sign->first.size());
    }
    if (full_width_number()) return;
    if (is_digit(rest_[0]) || rest_[0] == '.') return number();
    if (rest_.starts_with("²") || rest_.starts_with("³")) return superscript();
    if (rest_[0] == '[') return bracketed();
    if (rest_[0] == '\\') reject(place_, "LaTeX cannot be read here", latex_hint(rest_));
    if (!tokens_.empty() && !after_space_ && begins_with_superscript(rest_)) return superscript();
    if (begins_with_letter(rest_)) {
      const std::size_t length = name_length(rest_);
      return add(Token::Kind::name, rest_.substr(0, length), length);
    }
    const std::string_view character = rest_.substr(0, byte_offset(rest_, 1));
    const bool follows_number = !tokens_.empty() && tokens_.back().kind == Token::Kind::number;
    std::string hint = fraction_hint(character, follows_number ? tokens_.back().text : "");
    if (hint.empty()) hint = hint_for(character);
    reject(place_, fmt::format("'{}' has no meaning here", character), hint);
  }

  /// Takes a number such as ０．５, if one comes next. A name may begin with such digits too.
  bool full_width_number() {
    const std::string narrow = narrowed_numeral(rest_);
    double value = 0;
    const auto [end, error] = scan_number(narrow, value);
    if (error != std::errc()) return false;
    const std::string_view text(narrow.data(), end);
    const std::size_t length = byte_offset(rest_, static_cast<int>(text.size()));
    if (length == text.size() || name_length(rest_.substr(length)) > 0) return false;
    add(Token::Kind::number, text, length);
    tokens_.back().number = value;
    return true;
  }

  void number() {
    double value = 0;
    const auto [end, error] = scan_number(rest_, value);
    if (error == std::errc::result_out_of_range) reject(place_, "this number is out of range");
    if (error != std::errc()) reject(place_, "'.' has no meaning here", "multiply with a plain *");
    const auto length = static_cast<std::size_t>(end - rest_.data());
    add(Token::Kind::number, rest_.substr(0, length), length);
    tokens_.back().number = value;
    if (rest_.starts_with("e−") || rest_.starts_with("E−") || rest_.starts_with("e–") ||
        rest_.starts_with("E–")) {
      printed_exponent();
    }
  }

  /// The rest of 1e−4, whose minus sign is not ASCII.
  void printed_exponent() {
    constexpr std::size_t first = std::string_view("e−").size();
    const std::size_t end = std::min(rest_.find_first_not_of("0123456789", first), rest_.size());
    Token& number = tokens_.back();
    const std::string text = fmt::format("{}e-{}", number.text, rest_.substr(first, end - first));
    const std::optional<double> value = parse_number(text);
    if (!value) return;
    number.text = text;
    number.number = *value;
    advance(end);
  }

  void superscript() {
    std::string_view after = rest_;
    const std::string lowered = take_superscript(after);
    const std::optional<double> exponent = parse_number(lowered);
    if (!exponent) reject(place_, "this exponent cannot be read", "write it with ^: x^(-a)");
    add(Token::Kind::superscript, lowered, rest_.size() - after.size());
    tokens_.back().number = *exponent;
  }

  void bracketed() {
    const std::size_t close = rest_.find(']');
    if (close == std::string_view::npos) reject(place_, "this [ is never closed");
    add(Token::Kind::bracketed, trim(rest_.substr(1, close - 1)), close + 1);
  }

  void add(Token::Kind kind, std::string_view text, std::size_t length) {
    tokens_.push_back({kind, std::string(text), place_, 0, std::string(rest_.substr(0, length)),
                       std::exchange(after_space_, false)});
    advance(length);
  }

  void skip_space(std::size_t length) {
    after_space_ = true;
    advance(length);
  }

  void advance(std::size_t length) {
    place_.column += character_count(rest_.substr(0, length));
    if (rest_.substr(0, length).ends_with('\n')) place_ = {place_.source, place_.line + 1, 1};
    rest_.remove_prefix(length);
  }

  std::string_view rest_;
  SourceLocation place_;
  std::vector<Token> tokens_;
  bool after_space_ = false;
};

}  // namespace

std::vector<Token> tokenize(std::string_view text, const SourceLocation& start) {
  return Lexer(text, start).run();
}

std::string latex_hint(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of('\\'), text.size()));
  const std::string_view command(text.begin(), std::ranges::find_if_not(text, is_ascii_letter));
  if (command.ends_with("frac")) return R"(write (a) / (b) for \frac{a}{b})";
  if (command == "times" || command == "cdot") return fmt::format("write * for \\{}", command);
  if (command == "to" || command == "rightarrow") return fmt::format("write -> for \\{}", command);
  if (spell(command).stem != command || command == "exp" || command == "log") {
    return fmt::format("write {} without the backslash, and * between factors", command);
  }
  return "leave out LaTeX's commands, and write as in beta * S * (I_a + I_s) / N";
}

bool is_name(std::string_view text) {
  return !text.empty() && begins_with_letter(text) && name_length(text) == text.size() &&
         text.find('@') == std::string_view::npos;
}

}  // namespace episteer::expr
