#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/date.hpp"
#include "base/error.hpp"

namespace episteer::model {

/// A value of the model file, or of an option, that knows where it was written. Each `as_`
/// function rejects a value of another kind, pointing at it.
struct Entry {
  enum class Kind { table, list, text, number, boolean, date };

  Kind kind = Kind::table;
  std::string key;  ///< In the table that holds it; the elements of a list share the list's.
  SourceLocation key_place;
  SourceLocation place;  ///< For text, its first character, inside the quotes.
  std::string text;
  double number = 0;         ///< Also a boolean's value, and a date's serial.
  std::vector<Entry> items;  ///< Of a list or a table, in file order.

  static Entry of(std::string key, double number);
  static Entry of(std::string key, Date date);
  static Entry of(std::string key, std::string text, SourceLocation place = {});
  static Entry list(std::string key, std::vector<Entry> items);
  static Entry table(std::string key, std::vector<Entry> items);

  [[nodiscard]] double as_number() const;
  [[nodiscard]] long as_integer(long least, long most) const;
  [[nodiscard]] bool as_boolean() const;
  [[nodiscard]] const std::string& as_text() const;
  /// A date, quoted or not.
  [[nodiscard]] Date as_date() const;
  [[nodiscard]] bool is_date() const;
  /// The position of this text among the choices.
  [[nodiscard]] std::size_t as_choice(const std::vector<std::string>& choices) const;
  /// A lone value counts as a list of one.
  [[nodiscard]] std::span<const Entry> as_list() const;
  [[nodiscard]] std::span<const Entry> as_table() const;

  /// Null if this table has no such key.
  [[nodiscard]] const Entry* find(std::string_view name) const;
  [[nodiscard]] const Entry& require(std::string_view name) const;
  /// Rejects any other key of this table, with a suggestion.
  void allow_keys(const std::vector<std::string>& names) const;
  [[nodiscard]] std::vector<std::string> keys() const;
};

/// Reads a TOML document. `name` is what errors call it.
Entry parse_toml(std::string_view text, const std::string& name);

/// Reads the NAME=VALUE of `--set`: a number, a date, an expression, a list or an inline table.
Entry parse_assignment(const std::string& option, const std::string& assignment);

}  // namespace episteer::model
