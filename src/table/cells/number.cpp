#include "table/cells/number.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "table/cells/words.hpp"

namespace episteer::table {
namespace {

constexpr std::size_t longest_number = 400;

bool all_digits(std::string_view text) { return std::ranges::all_of(text, is_digit); }

std::optional<double> to_double(std::string_view text) {
  double value = 0;
  const auto [end, fault] = scan_number(text, value);
  if (end != text.data() + text.size()) return {};
  const bool underflows =
      fault == std::errc::result_out_of_range && lower_case(text).find("e-") != std::string::npos;
  if (underflows) return 0.0;
  if (fault != std::errc() || !std::isfinite(value)) return {};
  return value;
}

/// The digits of a whole number that may be grouped by threes, or by twos before the last three.
std::optional<std::string> ungrouped(std::string_view whole) {
  const std::size_t first_mark = whole.find_first_of(",. '");
  if (first_mark == std::string_view::npos) return std::string(whole);
  if (first_mark == 0 || first_mark > 3 || whole.front() == '0') return {};
  const std::vector<std::string> groups = split(whole, whole[first_mark]);
  const std::size_t middle = groups[1].size();
  const bool regular =
      groups.back().size() == 3 && (middle == 3 || (middle == 2 && first_mark <= 2)) &&
      std::all_of(groups.begin() + 1, groups.end() - 1,
                  [&](const std::string& group) { return group.size() == middle; });
  return regular ? std::optional(join(groups, "")) : std::nullopt;
}

std::optional<double> magnitude(std::string_view text, char decimal_mark) {
  const std::size_t exponent = std::min(text.find_first_of("eE"), text.size());
  const std::size_t mark = std::min(text.find(decimal_mark), exponent);
  const std::string_view whole = text.substr(0, mark);
  const std::optional<std::string> digits = ungrouped(whole);
  if (!digits || !all_digits(*digits)) return {};
  if (exponent < text.size() && *digits != whole) return {};
  if (mark == exponent) return to_double(*digits + std::string(text.substr(mark)));
  if (decimal_mark == ',' && mark + 1 == exponent) return {};
  return to_double(*digits + '.' + std::string(text.substr(mark + 1)));
}

bool take_affix(std::string_view& text, std::string_view affix) {
  if (text.starts_with(affix)) {
    text = trim(text.substr(affix.size()));
  } else if (text.ends_with(affix)) {
    text = trim(text.substr(0, text.size() - affix.size()));
  } else {
    return false;
  }
  return true;
}

double take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative ? -1 : 1;
}

/// The digits and sign of a power written as ^4, ^{-4}, **4 or ⁴; else nothing.
std::string power_in(std::string_view text) {
  if (text.starts_with('^') || text.starts_with("**")) {
    text = trim(text.substr(text[0] == '^' ? 1 : 2));
    const bool is_enclosed = (text.starts_with('{') && text.ends_with('}')) ||
                             (text.starts_with('(') && text.ends_with(')'));
    return std::string(is_enclosed ? text.substr(1, text.size() - 2) : text);
  }
  constexpr std::array<std::string_view, 11> raised = {"⁰", "¹", "²", "³", "⁴", "⁵",
                                                       "⁶", "⁷", "⁸", "⁹", "⁻"};
  std::string power;
  while (!text.empty()) {
    const auto* found =
        std::ranges::find_if(raised, [&](auto sign) { return text.starts_with(sign); });
    if (found == raised.end()) return {};
    power += "0123456789-"[found - raised.begin()];
    text.remove_prefix(found->size());
  }
  return power;
}

/// 5.8e4 for 5.8×10^4, as papers print it. Other text stays as it is.
std::string with_plain_exponent(std::string text) {
  for (const std::string_view times : {"×", "x", "X", "*", "·", "⋅"}) {
    const std::size_t at = text.find(times);
    if (at == std::string::npos) continue;
    const std::string_view rest = trim(std::string_view(text).substr(at + times.size()));
    const std::string power = rest.starts_with("10") ? power_in(trim(rest.substr(2))) : "";
    if (!power.empty())
      return std::string(trim(std::string_view(text).substr(0, at))) + 'e' + power;
  }
  return text;
}

}  // namespace

WrittenNumber parse_number(std::string_view cell) {
  if (cell.empty() || cell.size() > longest_number) return {};
  if (all_digits(cell)) {
    const std::optional<double> whole = to_double(cell);
    return {whole, whole};
  }
  const std::string plain = with_plain_exponent(plain_spelling(cell));
  if (!has_digit(plain)) return {};
  std::string_view text = plain;
  double divisor = take_sign(text);
  for (const std::string_view currency : {"$", "€", "£", "₹", "¥"}) {
    if (take_affix(text, currency)) divisor *= take_sign(text);
  }
  if (take_affix(text, "%")) divisor *= 100;
  const auto value = [&](char decimal_mark) {
    const std::optional<double> size = magnitude(text, decimal_mark);
    return size ? std::optional(*size / divisor) : std::nullopt;
  };
  return {value('.'), value(',')};
}

std::optional<int> whole_number(std::string_view cell) {
  const std::optional<double> number = parse_number(cell).with_point;
  if (!number || *number != std::floor(*number) || std::abs(*number) > 1e9) return {};
  return static_cast<int>(*number);
}

}  // namespace episteer::table
