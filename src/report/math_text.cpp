#include "report/math_text.hpp"

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "base/utf8.hpp"
#include "expr/print/notation.hpp"
#include "report/typography.hpp"

namespace episteer::report {
namespace {

using Face = Run::Face;
using Characters = std::u32string_view;

bool is_digit(char32_t c) { return c >= '0' && c <= '9'; }

/// Latin, Greek and the other alphabets that come before Unicode's punctuation.
bool is_letter(char32_t c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == U'µ' ||
         (c >= U'À' && c < 0x2000 && c != U'×' && c != U'÷');
}

bool is_in_word(char32_t c) { return is_letter(c) || is_digit(c) || c == '_' || c == '@'; }

/// A space stands for whatever is outside the text.
char32_t at(Characters text, std::size_t index) { return index < text.size() ? text[index] : ' '; }

std::size_t skip(Characters text, std::size_t from, bool (*belongs)(char32_t)) {
  while (belongs(at(text, from))) ++from;
  return from;
}

/// Sets a text from left to right.
class Typesetter {
 public:
  /// Without a list of symbols, every name is one.
  Typesetter(Runs& runs, const std::set<std::string>* symbols, bool keeps_names = false)
      : runs_(runs), symbols_(symbols), keeps_names_(keeps_names) {}

  void set(std::string_view text) {
    const std::u32string characters = decode(text);
    for (std::size_t done = 0; done < characters.size();) {
      const Characters rest = Characters(characters).substr(done);
      done += is_digit(rest[0])     ? set_number(rest)
              : is_in_word(rest[0]) ? set_word(rest)
                                    : set_sign(at(characters, done - 1), rest);
    }
  }

 private:
  void add(const std::string& text, Face face = Face::plain) {
    if (text.empty()) return;
    if (runs_.empty() || runs_.back().face != face) runs_.push_back({"", face});
    runs_.back().text += text;
  }

  // Each of these sets the start of the text, and returns how many characters that was.

  std::size_t set_number(Characters text) {
    const std::size_t e = skip(text, 0, [](char32_t c) { return is_digit(c) || c == '.'; });
    const bool is_negative = at(text, e + 1) == '-';
    const std::size_t first = e + (is_negative ? 2 : 1);
    const std::size_t end = skip(text, first, is_digit);
    if (at(text, e) != 'e' || end == first || is_in_word(at(text, end))) {
      const std::size_t length = skip(text, e, is_in_word);
      add(to_utf8(text.substr(0, length)));
      return length;
    }
    add(text.starts_with(U"1e") ? "10" : to_utf8(text.substr(0, e)) + "×10");
    add((is_negative ? "−" : "") + to_utf8(text.substr(first, end - first)), Face::raised);
    return end;
  }

  std::size_t set_word(Characters text) {
    std::size_t end = skip(text, 0, is_in_word);
    const std::string stem = to_utf8(text.substr(0, std::min(end, text.find('@'))));
    // Neither the file beta.csv nor the distribution gamma(2, 1) is a parameter.
    const bool is_file = at(text, end) == '.' && is_letter(at(text, end + 1));
    const bool is_call = at(text, end) == '(' && !text.substr(end).starts_with(U"(0)");
    if (is_file || is_call || (symbols_ != nullptr && !symbols_->contains(stem))) {
      add(to_utf8(text.substr(0, end)));
      return end;
    }
    if (at(text, end) == '[' && text.find(']', end) != text.npos) end = text.find(']', end) + 1;
    const expr::Spelling spelling = expr::spell(to_utf8(text.substr(0, end)));
    const bool is_article = (stem == "a" || stem == "A") && at(text, end) == ' ' &&
                            at(text, end + 1) >= 'a' && at(text, end + 1) <= 'z';
    if (keeps_names_ && character_count(spelling.stem) == 1 && !is_article) {
      runs_.push_back({to_utf8(text.substr(0, end)), Face::symbol});
      return end;
    }
    add(spelling.stem);
    add(spelling.subscript, Face::lowered);
    return end;
  }

  /// A name's subscript goes up with it.
  std::size_t set_exponent(Characters text) {
    std::size_t end = skip(text, 0, is_in_word);
    if (at(text, end) == '.' && is_digit(at(text, end + 1))) end = skip(text, end + 1, is_digit);
    if (std::u32string_view(U"([-").find(at(text, end)) != Characters::npos) {
      add("^");  // The exponent goes on, as a call or an index.
      return 0;
    }
    const std::string word = to_utf8(text.substr(0, end));
    const expr::Spelling spelling = is_digit(text[0]) ? expr::Spelling{word} : expr::spell(word);
    add(spelling.stem + spelling.subscript, Face::raised);
    return end;
  }

  std::size_t set_sign(char32_t before, Characters text) {
    const char32_t next = at(text, 1);
    const auto is_operand = [](char32_t c) { return is_in_word(c) || c == '(' || c == ')'; };
    const bool is_product = ((is_operand(before) || before == ']') && is_operand(next)) ||
                            (keeps_names_ && before == ' ' && next == ' ');
    if (const std::size_t digit = expr::superscripts.find(text[0]); digit != Characters::npos) {
      add(to_utf8(Characters(U"0123456789−").substr(digit, 1)), Face::raised);
    } else if (text[0] == '^' && is_digit(next) && at(text, 2) != '.' && !is_in_word(at(text, 2))) {
      add(to_utf8(text.substr(1, 1)), Face::raised);
      return 2;
    } else if (text[0] == '^' && symbols_ == nullptr && is_in_word(next)) {
      return set_exponent(text.substr(1)) + 1;
    } else if (text[0] == '-' && (before == ' ' || before == '(') &&
               (next == ' ' || is_digit(next))) {
      add("−");
    } else if (text[0] == '*' && is_product) {
      add("·");
    } else if (keeps_names_ && text[0] == '\'' && (in_quotes_ || before == ' ' || before == '(')) {
      in_quotes_ = !in_quotes_;
      add(in_quotes_ ? "‘" : "’");
    } else {
      add(to_utf8(text.substr(0, 1)));
    }
    return 1;
  }

  Runs& runs_;
  const std::set<std::string>* symbols_;
  bool keeps_names_;
  bool in_quotes_ = false;
};

/// Also leaves whole a short symbol at the end of a word, as in vaccinate_I_u.
std::string spaced_word(std::string word) {
  if (word.find('_') == word.npos || character_count(expr::spell(word).stem) == 1) return word;
  const std::size_t size = word.size();
  const bool ends_in_symbol = size > 4 && word[size - 4] == '_' && word[size - 2] == '_';
  std::replace(word.begin(), word.end() - (ends_in_symbol ? 3 : 0), '_', ' ');
  return word;
}

Runs sentence_runs(std::string_view text, const std::set<std::string>& symbols, bool keeps_names) {
  Runs runs;
  for (Run& run : literal_runs(text)) {
    if (run.face == Face::code) {
      runs.push_back(std::move(run));
    } else {
      Typesetter(runs, &symbols, keeps_names).set(run.text);
    }
  }
  return runs;
}

}  // namespace

Runs literal_runs(std::string_view text) {
  Runs runs;
  while (!text.empty()) {
    const std::size_t open = text.find('`');
    const std::size_t close = open == text.npos ? open : text.find('`', open + 1);
    if (close == text.npos) break;
    runs.push_back({std::string(text.substr(0, open))});
    runs.push_back({std::string(text.substr(open + 1, close - open - 1)), Face::code});
    text.remove_prefix(close + 1);
  }
  if (!text.empty()) runs.push_back({std::string(text)});
  return runs;
}

Runs prose_runs(std::string_view text, const std::set<std::string>& symbols) {
  return sentence_runs(text, symbols, false);
}

Runs paper_runs(std::string_view text, const std::set<std::string>& symbols) {
  return sentence_runs(text, symbols, true);
}

Runs label_runs(std::string_view text) {
  Runs runs;
  Typesetter(runs, nullptr).set(spaced_words(text));
  return runs;
}

std::string spaced_words(std::string_view text) {
  const std::u32string characters = decode(text);
  std::string spaced;
  for (Characters rest = characters; !rest.empty();) {
    const std::size_t length = std::max<std::size_t>(1, skip(rest, 0, is_in_word));
    spaced += spaced_word(to_utf8(rest.substr(0, length)));
    rest.remove_prefix(length);
  }
  return spaced;
}

}  // namespace episteer::report
