#include <fmt/format.h>

#include "base/text.hpp"
#include "fit/data/columns.hpp"

namespace episteer::fit {
namespace {

[[noreturn]] void reject_years(const Settings& settings, const Columns& columns,
                               std::string_view obstacle) {
  const table::Series& table = columns.table;
  const std::string start = settings.model.start ? settings.model.start->iso() : table.time_text(0);
  reject(settings.place,
         fmt::format("'{}' in {} holds calendar years, but {}", table.time_name, columns.file,
                     obstacle),
         fmt::format("either work in days: start = {}, 'days' long enough for the data, and rates "
                     "per day (a rate per year / 365); or keep rates per year: leave out 'start', "
                     "and number the rows 0, 1, 2, ... in place of the years",
                     start));
}

void check_counts_in_days(const Settings& settings, const Columns& columns) {
  const model::Model& model = settings.model;
  if (!model.start) reject_years(settings, columns, "the model has no start date");
  if (model.days < 365) {
    reject_years(
        settings, columns,
        fmt::format("days = {} is less than one of them, so the model seems to count years",
                    rounded(model.days)));
  }
  for (const Entry& time : settings.written_times) {
    if (time.is_date() || !table::looks_like_year(model.day(time))) continue;
    reject(time.place, fmt::format("this is day {} of the model, not a year", model.day(time)),
           fmt::format("write a date, such as {:.0f}-01-01", model.day(time)));
  }
}

}  // namespace

Vector model_times(const Settings& settings, const Columns& columns) {
  Vector times = columns.table.times;
  if (!columns.table.dated) return times;
  if (columns.table.unit == table::Unit::year) check_counts_in_days(settings, columns);
  if (!settings.model.start) {
    reject(settings.place, columns.file + " has dates, but the model has no start date",
           fmt::format("add start = {} at the top of the model file, or whichever date is t = 0",
                       columns.table.time_text(0)));
  }
  for (double& time : times) time -= settings.model.start->serial;
  return times;
}

}  // namespace episteer::fit
