#pragma once

#include <optional>
#include <string_view>

#include "table/cells/words.hpp"

namespace episteer::table {

/// What a heading, or the label in a cell, says about time.
struct TimeWords {
  /// How surely the words name a column of times, rather than "cases per week".
  enum class Strength {
    passing,  ///< "Age in years".
    leading,  ///< "Semana de inicio de fiebre": the unit comes first.
    whole,    ///< "MMWR week": every word is about time.
  };

  std::optional<Unit> unit;  ///< The finest that is named: a week for "year_week".
  Strength strength = Strength::passing;
};

TimeWords read_time_words(std::string_view text);

/// A name that a column of times goes by: "Date", "t", "time (days)".
bool is_time_name(std::string_view name);
/// A name for a period that is no unit: "Quarter", "biweek".
bool names_other_period(std::string_view name);
/// A name for the number of a row or of a case: "S.No", "id".
bool is_serial_name(std::string_view name);

}  // namespace episteer::table
