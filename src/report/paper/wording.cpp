#include "report/paper/wording.hpp"

#include <algorithm>
#include <vector>

#include "base/text.hpp"

namespace episteer::report::paper {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

bool has_any(std::string_view text, std::initializer_list<std::string_view> marks) {
  return std::ranges::any_of(marks, [&](auto mark) { return text.find(mark) != nowhere; });
}

/// Such as [fit] or [sweeps.NAME], and not the group of S[old] or the interval [0, 1].
bool names_table(std::string_view text) {
  for (std::size_t at = text.find(" ["); at != nowhere; at = text.find(" [", at + 1)) {
    const std::string_view inside = text.substr(at + 2, text.find(']', at) - at - 2);
    const auto is_in_path = [](char c) { return is_ascii_letter(c) || c == '.' || c == '_'; };
    if (inside.size() > 2 && std::ranges::all_of(inside, is_in_path)) return true;
  }
  return false;
}

bool is_any_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

bool is_instruction(std::string_view clause) {
  const std::size_t space = clause.find(' ');
  return space != nowhere && !clause.substr(space).starts_with(" of ") &&
         is_any_of(clause.substr(0, space),
                   {"add", "ask", "check", "fix", "give", "try", "use", "widen", "write"});
}

bool is_usage_remark(std::string_view words) {
  const std::string text = " " + lower_case(words);
  return names_table(text) || is_instruction(std::string_view(text).substr(1)) ||
         has_any(text, {"`", "(...)", " was named", " --", "(--", "= \"", "= [", "= {", "= true",
                        " json", " the file", " model file", "episteer", " utf-8", " the csv",
                        " tables/", " the manual"});
}

/// Cuts after each of the marks that a space follows, outside brackets and code.
std::vector<std::string_view> cut_after(std::string_view text, std::string_view marks) {
  std::vector<std::string_view> parts;
  int depth = 0;
  bool in_code = false;
  std::size_t first = 0;
  for (std::size_t i = 0; i + 1 < text.size(); ++i) {
    in_code = in_code != (text[i] == '`');
    depth += static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
    if (in_code || depth > 0 || marks.find(text[i]) == nowhere || text[i + 1] != ' ') continue;
    parts.push_back(text.substr(first, i + 1 - first));
    first = i + 2;
  }
  if (first < text.size()) parts.push_back(text.substr(first));
  return parts;
}

std::string without_usage_asides(std::string text) {
  for (std::size_t open = text.find(" ("); open != nowhere; open = text.find(" (", open + 1)) {
    std::size_t close = open + 2;
    for (int depth = 1; depth > 0 && close < text.size(); ++close) {
      depth += static_cast<int>(text[close] == '(') - static_cast<int>(text[close] == ')');
    }
    if (is_usage_remark(text.substr(open, close - open))) text.erase(open, close - open);
  }
  return text;
}

/// Advice follows the statement that it is about, so a sentence is kept up to its first remark.
std::string statement_of(std::string_view sentence) {
  std::string kept;
  for (const std::string_view clause : cut_after(sentence, ";:")) {
    if (is_usage_remark(clause)) {
      if (!kept.empty()) kept.back() = '.';
      break;
    }
    kept += (kept.empty() ? "" : " ") + std::string(clause);
  }
  return kept;
}

bool is_in_name(char c) { return is_ascii_letter(c) || (c >= '0' && c <= '9') || c == '_'; }

/// Whether it has a symbol, and each other name in it is a function or a group.
bool is_formula(std::string_view code, const std::set<std::string>& symbols) {
  if (has_any(code, {"--", "\"", "{", "= ["}) || code.starts_with('[')) return false;
  bool has_symbol = false;
  for (std::size_t first = 0, end = 0; first < code.size(); first = end + 1) {
    for (end = first; end < code.size() && is_in_name(code[end]);) ++end;
    const bool is_group = first > 0 && code[first - 1] == '[';
    if (!is_ascii_letter(code[first]) || is_group || code.substr(end).starts_with('(')) continue;
    if (!symbols.contains(std::string(code.substr(first, end - first)))) return false;
    has_symbol = true;
  }
  return has_symbol;
}

}  // namespace

std::string with_plain_formulas(std::string_view text, const std::set<std::string>& symbols) {
  const std::vector<std::string> parts = split(text, '`');
  if (parts.size() % 2 == 0) return std::string(text);
  std::string plain;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    plain += k % 2 == 0 || is_formula(parts[k], symbols) ? parts[k] : '`' + parts[k] + '`';
  }
  return plain;
}

std::string statement_in_note(std::string_view note) {
  // The rest of a note stands without these two kinds of sentence, and may lean on any other.
  std::vector<std::string> kept;
  for (const std::string_view sentence : cut_after(note, ".")) {
    if (!sentence.starts_with("For that, ") && !has_any(sentence, {" was named"}))
      kept.emplace_back(sentence);
  }
  const std::string rest = join(kept, " ");
  return without_usage_remarks(rest) == rest ? rest : "";
}

std::vector<std::string> headlines_of(std::span<const std::string> findings) {
  if (findings.empty()) return {};
  std::vector<std::string> headlines{findings.front()};
  for (const std::string_view mark :
       {"is the largest of the numbers", "The fit gives R0", " is forecast at ", " backtest",
        ", choose ", " the right choice"}) {
    const auto found = std::ranges::find_if(
        findings, [&](const std::string& finding) { return has_any(finding, {mark}); });
    if (found != findings.end() && found != findings.begin())
      headlines.emplace_back(cut_after(*found, ".").front());
  }
  return headlines;
}

std::string without_usage_remarks(std::string_view text) {
  const std::string whole = without_usage_asides(std::string(text));
  std::vector<std::string> kept;
  for (const std::string_view sentence : cut_after(whole, ".")) {
    if (std::string statement = statement_of(sentence); !statement.empty()) {
      kept.push_back(std::move(statement));
    }
  }
  return join(kept, " ");
}

std::string subject_of(std::string_view caption) {
  if (caption.empty()) return {};
  std::string subject(cut_after(caption, ".:;").front());
  if (std::string_view(".:;").find(subject.back()) != nowhere) subject.pop_back();
  if (const std::size_t rider = subject.find(", with "); rider != nowhere) subject.resize(rider);
  if (has_any(subject.substr(0, subject.find(',')), {" is ", " are ", " has ", " have "})) {
    return {};
  }
  // A symbol, an abbreviation or a name such as Routh-Hurwitz keeps its capital.
  const std::string word = subject.substr(0, subject.find_first_of(" ,"));
  const bool is_common = word.size() > 1 && word.substr(1) == lower_case(word.substr(1)) &&
                         std::ranges::all_of(word, is_ascii_letter) && word != "Sobol";
  if (!is_common) return subject;
  subject.replace(0, word.size(), lower_case(word));
  const bool is_determined =
      word == lower_case(word) ||
      is_any_of(lower_case(word), {"all", "an", "each", "every", "how", "its", "one", "the",
                                   "their", "what", "when", "where", "which", "who"});
  return is_determined ? subject : "the " + subject;
}

}  // namespace episteer::report::paper
