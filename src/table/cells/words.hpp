#pragma once

#include <array>
#include <cstddef>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace episteer::table {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool has_digit(std::string_view text);
bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words);

/// Without spaces of any kind, or control characters, at either end.
std::string_view trim_cell(std::string_view text);

/// With ASCII for the digits of other scripts, and for typographic spaces, dashes and apostrophes.
std::string plain_spelling(std::string_view text);

/// What names are compared by: lower case, no accents, and one space for each run of spaces and
/// underscores.
std::string folded(std::string_view text);

/// The runs of letters in the text, folded.
std::vector<std::string> words_of(std::string_view text);
bool has_word(std::string_view text, std::initializer_list<std::string_view> words);
/// 20 for "20-24", "[20,25)" and "X20.24".
std::optional<int> first_number_in(std::string_view label);

/// An empty cell, or a way to say that there is no value: NA, -, #N/A.
bool is_missing(std::string_view cell);
/// The label of a row that adds up the others.
bool is_label_of_total(std::string_view cell);

/// For a message: in quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);
/// "a, b, c and 7 more".
std::string first_few(std::span<const std::string> items);

/// What a cell of time names. A week, a month or a year is dated by its first day.
enum class Unit { hour, day, week, month, year };

inline constexpr std::array<std::string_view, 5> unit_names = {"hour", "day", "week", "month",
                                                               "year"};
constexpr std::string_view name_of(Unit unit) { return unit_names[static_cast<int>(unit)]; }

/// Whether a number that should count days is more likely to be a calendar year.
constexpr bool looks_like_year(double number) { return number >= 1900 && number <= 2100; }

/// Whether a number that stands where a year may can be one.
constexpr bool can_be_year(double number) { return number >= 1500 && number < 2200; }

/// The columns with exactly this name; if there are none, those whose folded name matches.
std::vector<std::size_t> matching_columns(std::span<const std::string> names,
                                          std::string_view name);
/// The column that a user means by `name`.
std::optional<std::size_t> find_column(std::span<const std::string> header, std::string_view name);

}  // namespace episteer::table
