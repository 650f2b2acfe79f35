#include "expr/parse/token.hpp"

#include <utility>

#include <fmt/format.h>

#include "base/text.hpp"
#include "expr/parse/syntax.hpp"

namespace episteer::expr {
namespace {

using Sign = std::pair<std::string_view, std::string_view>;

// Longer spellings come first. An empty meaning is a space.
// clang-format off
constexpr Sign signs[] = {
    {"**", "^"}, {"<=", "<="}, {">=", ">="}, {"==", "=="}, {"!=", "!="}, {"<", "<"}, {">", ">"},
    {"+", "+"}, {"-", "-"}, {"*", "*"}, {"/", "/"}, {"^", "^"}, {"(", "("}, {")", ")"}, {",", ","},
    {"−", "-"}, {"–", "-"}, {"‐", "-"}, {"‑", "-"}, {"×", "*"}, {"·", "*"}, {"⋅", "*"}, {"∙", "*"},
    {"∗", "*"}, {"÷", "/"}, {"∕", "/"}, {"≤", "<="}, {"≥", ">="}, {"≠", "!="}, {"²", "²"},
    {"³", "³"}, {" ", ""}, {"\t", ""}, {"\r", ""}, {"\n", ""}, {"\u00A0", ""}, {"\u2009", ""},
    {"\u200B", ""}, {"\u202F", ""}, {"\uFEFF", ""}};
// clang-format on

const Sign* sign_at(std::string_view text) {
  for (const Sign& sign : signs) {
    if (text.starts_with(sign.first)) return &sign;
  }
  return nullptr;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool begins_with_letter(std::string_view text) {
  const auto c = static_cast<unsigned char>(text[0]);
  if (c < 0x80) return c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
  // U+2000 to U+2FFF is punctuation and symbols, but for the subscripts and script letters.
  const bool is_symbol =
      c == 0xE2 && !text.starts_with("\xE2\x82") && !text.starts_with("\xE2\x84");
  return !is_symbol && sign_at(text) == nullptr;
}

std::size_t name_length(std::string_view text) {
  std::string_view rest = text;
  while (!rest.empty() && (begins_with_letter(rest) || is_digit(rest[0]) || rest[0] == '@')) {
    rest.remove_prefix(byte_offset(rest.substr(1), 0) + 1);
  }
  return text.size() - rest.size();
}

std::string_view hint_for(std::string_view character) {
  if (character == "=") return "write == to compare; an equation holds only its right-hand side";
  if (character == "&") return "multiply conditions that must all hold: (t > 10) * (t < 20)";
  if (character == "|") return "for either of two conditions, write max(t < 10, t > 20)";
  if (character == "%")
    return "write a percentage as a share: 0.05 for 5%; and a remainder as mod(a, b)";
  if (character == "{" || character == "]") return "group with round brackets";
  if (character == "√") return "write sqrt(...)";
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
      if (sign->second.empty()) return advance(sign->first.size());
      return add(Token::Kind::sign, sign->second, sign->first.size());
    }
    if (is_digit(rest_[0]) || rest_[0] == '.') return number();
    if (rest_[0] == '[') return bracketed();
    if (begins_with_letter(rest_)) {
      const std::size_t length = name_length(rest_);
      return add(Token::Kind::name, rest_.substr(0, length), length);
    }
    const std::string_view character = rest_.substr(0, byte_offset(rest_, 1));
    reject(place_, fmt::format("'{}' has no meaning here", character), hint_for(character));
  }

  void number() {
    double value = 0;
    const auto [end, error] = scan_number(rest_, value);
    if (error == std::errc::result_out_of_range) reject(place_, "this number is out of range");
    if (error != std::errc()) reject(place_, "'.' has no meaning here", "multiply with a plain *");
    const auto length = static_cast<std::size_t>(end - rest_.data());
    add(Token::Kind::number, rest_.substr(0, length), length);
    tokens_.back().number = value;
  }

  void bracketed() {
    const std::size_t close = rest_.find(']');
    if (close == std::string_view::npos) reject(place_, "this [ is never closed");
    add(Token::Kind::bracketed, trim(rest_.substr(1, close - 1)), close + 1);
  }

  void add(Token::Kind kind, std::string_view text, std::size_t length) {
    tokens_.push_back({kind, std::string(text), place_});
    advance(length);
  }

  void advance(std::size_t length) {
    if (rest_.starts_with('\n')) {
      ++place_.line;
      place_.column = 0;
    }
    place_.column += character_count(rest_.substr(0, length));
    rest_.remove_prefix(length);
  }

  std::string_view rest_;
  SourceLocation place_;
  std::vector<Token> tokens_;
};

}  // namespace

std::vector<Token> tokenize(std::string_view text, const SourceLocation& start) {
  return Lexer(text, start).run();
}

bool is_name(std::string_view text) {
  return !text.empty() && begins_with_letter(text) && name_length(text) == text.size() &&
         text.find('@') == std::string_view::npos;
}

}  // namespace episteer::expr
