#pragma once

#include <optional>
#include <string_view>

namespace episteer::table {

/// What a cell says under each decimal mark. "1,234" is 1234 with a point and 1.234 with a comma;
/// "1,23,456" and "0.5" have a value only with a point.
struct WrittenNumber {
  std::optional<double> with_point;
  std::optional<double> with_comma;

  [[nodiscard]] bool is_number() const { return with_point || with_comma; }
  [[nodiscard]] bool is_ambiguous() const {
    return with_point && with_comma && *with_point != *with_comma;
  }
};

/// Takes a sign, an exponent (also as ×10^4), digit groups (lakhs too), a currency symbol and a per
/// cent sign. Values are finite.
WrittenNumber parse_number(std::string_view cell);

/// The number of a year or a week, which a program may have saved as 2020.0.
std::optional<int> whole_number(std::string_view cell);

}  // namespace episteer::table
