#pragma once

#include <charconv>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episteer {

constexpr bool is_ascii_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(std::span<const std::string> items, std::string_view separator);
/// Appends the text unless it is there already. Returns whether it was new.
bool add_once(std::vector<std::string>& texts, const std::string& text);
/// Appends each of `more` that is not there yet.
void add_distinct(std::vector<std::string>& texts, std::span<const std::string> more);

/// "a", "a and b", "a, b and c".
std::string list_in_words(std::span<const std::string> items);
/// "1 row", "2 rows".
std::string counted(std::size_t count, std::string_view noun);

/// The number of characters in UTF-8 text.
int character_count(std::string_view text);
/// Where the character of this index begins; the text's size if it is shorter.
std::size_t byte_offset(std::string_view text, int characters);

/// Reads a number at the start of the text, whatever the locale. Some standard libraries lack
/// `from_chars` for doubles, so this is the only call of it.
std::from_chars_result scan_number(std::string_view text, double& value);
/// Nothing unless the whole text is a number.
std::optional<double> parse_number(std::string_view text);
/// The nearest number that has only this many significant digits.
double round_to_digits(double value, int digits);

/// The shortest text that reads back as the same number: 0.1, 1e-7, 1247185021.
std::string exact_number(double value);
/// Rounded to significant digits, with a short exponent where one is needed: 1.634, 5.704e9.
std::string rounded(double value, int digits = 6);

}  // namespace episteer
