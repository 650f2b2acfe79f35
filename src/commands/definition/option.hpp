#pragma once

#include <cmath>
#include <string>
#include <vector>

namespace episteer::commands {

enum class Type {
  boolean,
  integer,
  number,
  choice,
  text,        ///< A name, a path, a date or an expression, which the command reads.
  names,       ///< A list, which a caller may also write with commas: "beta,gamma".
  range,       ///< [low, high] in a file, and "LOW:HIGH" from a caller.
  conditions,  ///< A table in a file, and "COLUMN=VALUE" from a caller.
  any,         ///< Whatever the file has there, which the command reads.
};

struct Bounds {
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  bool excludes_low = false;
};

/// Who may give an option.
enum class Audience {
  any_caller,
  command_line,  ///< It says where the output goes, which is no concern of the engine's.
  file_only,
};

/// One option of a command. Its flag, its help, its key in a request and its key in the model file
/// all come from here.
struct Option {
  std::string key;  ///< The flag is the same with "-" for "_".
  Type type = Type::text;
  std::string placeholder;  ///< What help calls the value, such as N.
  std::string help;
  Bounds bounds;
  std::vector<std::string> choices;
  std::string fallback;  ///< As a caller would write it; empty if there is no fixed default.
  bool repeatable = false;
  Audience audience = Audience::any_caller;
  std::string table;         ///< The table of the model file in which it may stand; empty for none.
  std::string file_key;      ///< Its key there.
  std::string shared_table;  ///< The table of another command, which holds it if its own does not.

  [[nodiscard]] Option by_default(const std::string& value) const;
  [[nodiscard]] Option by_default(double value) const;
  [[nodiscard]] Option repeated() const;
  [[nodiscard]] Option for_command_line() const;
  [[nodiscard]] Option in_table(const std::string& name, const std::string& key_there = "") const;
  [[nodiscard]] Option or_in_table(const std::string& name) const;

  [[nodiscard]] std::string flag() const;
  /// The help, with the choices and the default.
  [[nodiscard]] std::string full_help() const;
};

namespace option {

Option boolean(const char* key, const char* help);
Option integer(const char* key, Bounds bounds, const char* help);
Option number(const char* key, const char* placeholder, Bounds bounds, const char* help);
Option choice(const char* key, std::vector<std::string> choices, const char* help);
Option text(const char* key, const char* placeholder, const char* help, Type type = Type::text);
/// A key of a table that has no flag.
Option file_only(const char* table, const char* key, const char* help);

}  // namespace option
}  // namespace episteer::commands
