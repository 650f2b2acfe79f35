#include "base/text.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace episteer {
namespace {

bool begins_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

/// Turns "1e+09" into "1e9".
std::string with_short_exponent(const std::string& number) {
  const std::size_t e = number.find('e');
  if (e == std::string::npos) return number;
  return fmt::format("{}e{}", number.substr(0, e), std::stoi(number.substr(e + 1)));
}

}  // namespace

std::string_view trim(std::string_view text) {
  constexpr std::string_view spaces = " \t\r\n";
  const std::size_t first = text.find_first_not_of(spaces);
  if (first == std::string_view::npos) return text.substr(text.size());
  return text.substr(first, text.find_last_not_of(spaces) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  }
  return lower;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos;
       end = text.find(separator)) {
    parts.emplace_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.emplace_back(text);
  return parts;
}

std::string join(std::span<const std::string> items, std::string_view separator) {
  std::string joined;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) joined += separator;
    joined += items[i];
  }
  return joined;
}

bool add_once(std::vector<std::string>& texts, const std::string& text) {
  const bool is_new = std::ranges::count(texts, text) == 0;
  if (is_new) texts.push_back(text);
  return is_new;
}

void add_distinct(std::vector<std::string>& texts, std::span<const std::string> more) {
  for (const std::string& text : more) add_once(texts, text);
}

std::string list_in_words(std::span<const std::string> items) {
  if (items.size() < 2) return join(items, "");
  return join(items.first(items.size() - 1), ", ") + " and " + items.back();
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

int character_count(std::string_view text) {
  return static_cast<int>(std::ranges::count_if(text, begins_character));
}

std::size_t byte_offset(std::string_view text, int characters) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (begins_character(text[i]) && characters-- == 0) return i;
  }
  return text.size();
}

std::from_chars_result scan_number(std::string_view text, double& value) {
  return std::from_chars(text.data(), text.data() + text.size(), value);
}

std::optional<double> parse_number(std::string_view text) {
  double value = 0;
  const auto [end, fault] = scan_number(text, value);
  if (fault != std::errc() || end != text.data() + text.size()) return {};
  return value;
}

double round_to_digits(double value, int digits) {
  return parse_number(fmt::format("{:.{}g}", value, digits)).value_or(value);
}

std::string exact_number(double value) {
  return with_short_exponent(fmt::format("{}", value + 0.0));  // Adding zero turns -0 into 0.
}

std::string rounded(double value, int digits) {
  const bool is_short_in_full = std::abs(value) >= std::pow(10, digits) && std::abs(value) < 1e6;
  if (is_short_in_full) return fmt::format("{:.0f}", value);
  return with_short_exponent(fmt::format("{:.{}g}", value + 0.0, digits));
}

}  // namespace episteer
