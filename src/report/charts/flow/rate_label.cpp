#include "report/charts/flow/rate_label.hpp"

#include <algorithm>
#include <vector>

#include "base/text.hpp"
#include "expr/print/notation.hpp"

namespace episteer::report {
namespace {

/// Factors can stand side by side only if no name is a word. A function's name does not count.
bool has_only_letters(std::string_view rate) {
  while (!rate.empty()) {
    const std::size_t end = std::min(rate.find_first_of(" +-*/^(),<>="), rate.size());
    const bool is_name = end > 0 && (rate[0] < '0' || rate[0] > '9');
    if (is_name && !rate.substr(end).starts_with('(') &&
        character_count(expr::spell(rate.substr(0, end)).stem) > 1) {
      return false;
    }
    rate.remove_prefix(std::min(end + 1, rate.size()));
  }
  return true;
}

/// Of the bracket that opens the text.
std::size_t bracket_length(std::string_view text) {
  int depth = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    depth += (text[k] == '(') - (text[k] == ')');
    if (depth == 0) return k;
  }
  return text.size();
}

}  // namespace

std::string rate_label(std::string_view rate) {
  const bool side_by_side = has_only_letters(rate);
  std::string label;
  // For each open bracket: whether a factor side by side would seem to be in a divisor or a power.
  std::vector<bool> is_ambiguous{false};
  constexpr std::size_t longest_unbroken = 22;
  std::size_t unbroken_until = 0;
  for (std::size_t k = 0; k < rate.size(); ++k) {
    const char c = rate[k];
    if (c == '(' && bracket_length(rate.substr(k)) <= longest_unbroken)
      unbroken_until = std::max(unbroken_until, k + bracket_length(rate.substr(k)));
    const std::string space = k < unbroken_until ? "\u00A0" : " ";
    const std::string_view rest = trim(rate.substr(k + 1));
    if (c == '(') is_ambiguous.push_back(false);
    if (c == ')' && is_ambiguous.size() > 1) is_ambiguous.pop_back();
    if (c == '/' || (c == '^' && rest.find_first_of("(-") == 0)) is_ambiguous.back() = true;
    if (c == '*') {
      const bool is_before_number = rest.find_first_of("0123456789.-") == 0;
      label += side_by_side && !is_ambiguous.back() && !is_before_number ? "\u200A" : "·";
    } else if ((c == '+' || c == '-') && k > 0 && rate[k - 1] == ' ') {
      is_ambiguous.back() = false;
      label += space + (c == '+' ? "+\u00A0" : "−\u00A0");
    } else if (c == ',') {
      label += ',' + space;
    } else if (c != ' ') {
      label += c;
    }
  }
  return label;
}

}  // namespace episteer::report
