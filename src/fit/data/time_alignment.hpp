#pragma once

#include "fit/data/columns.hpp"
#include "fit/data/periods.hpp"

namespace episteer::fit {

/// When the rows are, as counts of a unit since the model's written start.
struct RowTimes {
  Vector counts;
  TimeUnit unit;
  /// The week, month or year that each row names, if the rows name one. It is dated by its start.
  std::optional<TimeUnit> named_period;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
};

/// Rejects dates that the model has no calendar for, and years where the model or its fit seems
/// to count in years without saying so.
RowTimes row_times(const Settings& settings, const table::SeriesOptions& reading,
                   const Columns& columns);

/// Rejects rows so far past the end of a model in days that its rates are unlikely to be per day.
void check_reach(const Settings& settings, const table::SeriesOptions& reading,
                 const Columns& columns, const Timeline& timeline);

}  // namespace episteer::fit
