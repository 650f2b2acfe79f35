#include "expr/parse/syntax.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "expr/parse/look_alikes.hpp"
#include "expr/parse/pasted_numbers.hpp"
#include "expr/parse/token.hpp"

namespace episteer::expr {
namespace {

/// Recursive descent, with a function for each level of precedence from the loosest down.
class Parser {
 public:
  Parser(std::vector<Token> tokens, bool columns) : tokens_(std::move(tokens)), columns_(columns) {}

  Syntax run() {
    comparison();
    if (peek().kind != Token::Kind::end) reject_after_value();
    return std::move(steps_);
  }

 private:
  void comparison() {
    sum();
    const Token* sign = take_comparison();
    if (sign == nullptr) return;
    sum();
    if (sign->text == "==" || sign->text == "!=") {
      emit(Op::equal, *sign);
      if (sign->text == "!=") {
        emit_number(0, *sign);
        emit(Op::equal, *sign);
      }
    } else {
      emit(sign->text.ends_with('=') ? Op::less_equal : Op::less, *sign);
      steps_.back().swapped = sign->text.starts_with('>');
    }
    if (const Token* second = take_comparison()) {
      reject(second->place, "comparisons cannot be chained", "write (a < t) * (t < b)");
    }
  }

  void sum() {
    product();
    while (const Token* sign = take({"+", "-"})) {
      product();
      emit(sign->text == "+" ? Op::add : Op::subtract, *sign);
    }
  }

  void product() {
    signed_power();
    while (const Token* sign = take({"*", "/"})) {
      signed_power();
      emit(sign->text == "*" ? Op::multiply : Op::divide, *sign);
    }
  }

  /// Every way to nest passes through here.
  void signed_power() {
    if (++depth_ > limits::nesting) {
      reject(peek().place, fmt::format("this is nested more than {} deep", limits::nesting));
    }
    if (const Token* sign = take({"+", "-"})) {
      signed_power();
      if (sign->text == "-") emit(Op::negate, *sign);
    } else {
      power();
    }
    --depth_;
  }

  void power() {
    primary();
    if (const Token* sign = take({"^"})) {
      signed_power();
      emit(Op::power, *sign);
    } else if (peek().kind == Token::Kind::superscript) {
      const Token& exponent = tokens_[next_++];
      emit_number(exponent.number, exponent);
      emit(Op::power, exponent);
    }
  }

  void primary() {
    if (const Token* open = take({"("})) {
      comparison();
      return close(*open);
    }
    const Token& token = tokens_[next_++];
    if (token.kind == Token::Kind::number) return emit_number(token.number, token);
    if (token.kind == Token::Kind::name) return name_or_call(token);
    if (token.kind == Token::Kind::bracketed) {
      if (!columns_) reject(token.place, "[ ] only picks a group", "group with round brackets");
      return steps_.push_back({.kind = Step::Kind::name, .place = token.place, .name = token.text});
    }
    if (tokens_.size() == 1) reject(token.place, "the expression is empty");
    if (token.kind == Token::Kind::end) reject(token.place, "the expression ends too early");
    reject(token.place, fmt::format("expected a name or a number before '{}'", token.text));
  }

  void name_or_call(const Token& name) {
    Step step{.kind = Step::Kind::name, .place = name.place, .name = name.text};
    if (const Token* open = take({"("})) {
      step.kind = Step::Kind::call;
      step.name = plain_letters(step.name);
      do {
        comparison();
        ++step.arguments;
      } while (take({","}) != nullptr);
      close(*open);
    }
    if (peek().kind == Token::Kind::bracketed && !(columns_ && step.kind == Step::Kind::call)) {
      if (peek().text.empty()) reject(peek().place, "there is no group between [ and ]");
      step.group = tokens_[next_++].text;
    }
    steps_.push_back(std::move(step));
  }

  void close(const Token& open) {
    if (take({")"}) != nullptr) return;
    if (peek().kind == Token::Kind::end) reject(open.place, "this ( is never closed");
    reject_after_value();
  }

  [[noreturn]] void reject_after_value() const {
    const Token& token = peek();
    if (token.text == ")") reject(token.place, "this ) has no ( to match");
    if (token.text == ",") {
      reject(token.place, "a comma has no meaning here",
             "write numbers with a decimal point and no grouping: 1000.5");
    }
    if (token.text == "and" || token.text == "or") {
      reject(token.place, fmt::format("'{}' is not an operator", token.text),
             "write (a < b) * (c < d) for both, and max(a < b, c < d) for either");
    }
    std::string hint = number_hint(tokens_, next_ - 1);
    if (hint.empty()) {
      hint = fmt::format("to multiply, write {} * {}", tokens_[next_ - 1].text, token.text);
    }
    reject(token.place, fmt::format("an operator is missing before '{}'", token.written), hint);
  }

  [[nodiscard]] const Token& peek() const { return tokens_[next_]; }

  const Token* take(std::initializer_list<std::string_view> signs) {
    const bool found =
        peek().kind == Token::Kind::sign && std::ranges::find(signs, peek().text) != signs.end();
    return found ? &tokens_[next_++] : nullptr;
  }

  const Token* take_comparison() { return take({"<", "<=", ">", ">=", "==", "!="}); }

  void emit(Op op, const Token& token) {
    steps_.push_back({.kind = Step::Kind::operation, .place = token.place, .op = op});
  }

  void emit_number(double number, const Token& token) {
    steps_.push_back({.kind = Step::Kind::number, .place = token.place, .number = number});
  }

  std::vector<Token> tokens_;
  bool columns_;
  std::size_t next_ = 0;
  int depth_ = 0;
  Syntax steps_;
};

}  // namespace

Syntax parse(std::string_view text, const SourceLocation& place, bool columns) {
  if (text.size() > limits::expression_bytes) {
    reject(place,
           fmt::format("this expression is longer than the limit of {} bytes",
                       limits::expression_bytes),
           "move parts of it to [definitions]");
  }
  return Parser(read_pasted_numbers(tokenize(text, place)), columns).run();
}

}  // namespace episteer::expr
