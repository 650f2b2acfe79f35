#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace episteer::table {

/// Where the user writes options, so that a message can spell the one that would help.
enum class Spelling {
  command_line,  ///< --date-order dmy
  model_file,    ///< date_order = "dmy"
};

/// How a file is written, in the user's own words, which the reader checks. What is left empty is
/// found from the file. Each field has the name of its key in a model file.
struct Format {
  std::string sheet;      ///< The name of a workbook's sheet, or its number from 1.
  std::string encoding;   ///< A name that iconv knows, such as "windows-1251".
  std::string separator;  ///< One character, or "tab" or "space".
  std::string decimal;    ///< "." or ",".
  Spelling spelling = Spelling::command_line;
  std::vector<std::string> missing;  ///< Further marks of an empty cell, in a series.

  /// `--key value` or `key = "value"`; with no value, `--key` or `key = true`.
  [[nodiscard]] std::string option(std::string_view key, std::string_view value) const;
  [[nodiscard]] std::string where_option(std::string_view column, std::string_view value) const;
};

}  // namespace episteer::table
