#include "table/format.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace episteer::table {

std::string Format::option(std::string_view key, std::string_view value) const {
  if (spelling == Spelling::model_file) {
    if (value.empty()) return fmt::format("{} = true", key);
    if (key == "year") return fmt::format("{} = {}", key, value);
    return fmt::format("{} = \"{}\"", key, value);
  }
  std::string flag = fmt::format("--{}", key);
  std::ranges::replace(flag, '_', '-');
  if (value.empty()) return flag;
  const bool is_one_word = value.find_first_of(" ;|&()<>*?$'#[]~") == std::string_view::npos;
  return is_one_word ? fmt::format("{} {}", flag, value) : fmt::format("{} \"{}\"", flag, value);
}

std::string Format::where_option(std::string_view column, std::string_view value) const {
  if (spelling == Spelling::command_line) {
    return option("where", fmt::format("{}={}", column, value));
  }
  return fmt::format(R"(where = {{ "{}" = "{}" }})", column, value);
}

}  // namespace episteer::table
