#include "fit/data/time_alignment.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/text.hpp"
#include "model/read/reading.hpp"

namespace episteer::fit {
namespace {

bool states_unit(const model::Model& model) { return model.section("time_unit") != nullptr; }

[[noreturn]] void reject_years(const Settings& settings, const Columns& columns, int first_year,
                               std::string_view obstacle) {
  const model::Model& model = settings.model;
  const int year = model.axis.start ? model.axis.start->calendar().year : first_year;
  reject(settings.place,
         fmt::format("'{}' in {} holds calendar years, but {}", columns.table.time_name,
                     columns.file, obstacle),
         states_unit(model)
             ? fmt::format("add start = {} at the top of the model file", year)
             : fmt::format("with rates per year, write time_unit = \"year\", start = {0} and "
                           "'duration' in place of 'days'; with rates per day, write start = "
                           "{0}-01-01 and 'days' long enough for the data",
                           year));
}

void check_calendar_years(const Settings& settings, const Columns& columns, int first_year) {
  const model::Model& model = settings.model;
  if (!model.axis.start) reject_years(settings, columns, first_year, "the model has no start date");
  if (!states_unit(model) && model.duration < 365) {
    reject_years(
        settings, columns, first_year,
        fmt::format("days = {} is less than one of them, so the model seems to count years",
                    rounded(model.duration)));
  }
  for (const Entry& entry : settings.written_times) {
    const double time = model.time_of(entry);
    if (entry.is_date() || !table::looks_like_year(time)) continue;
    reject(entry.place,
           fmt::format("this is {} of the model, not a {}year", model.axis.point(rounded(time)),
                       model.axis.unit == TimeUnit::year ? "calendar " : ""),
           fmt::format("write a date, such as {:.0f}-01-01", time));
  }
}

RowTimes from_dates(const Settings& settings, const Columns& columns) {
  const table::Series& table = columns.table;
  const std::optional<Date> start = settings.model.axis.start;
  RowTimes rows{table.times, TimeUnit::day};
  if (table.unit != table::Unit::day) rows.named_period = model::time_unit_of(table.unit);
  if (table.unit == table::Unit::year) {
    check_calendar_years(settings, columns, Date{static_cast<int>(table.times[0])}.calendar().year);
  }
  if (!start) {
    reject(settings.place, columns.file + " has dates, but the model has no start date",
           fmt::format("add start = {} at the top of the model file, or whichever date is t = 0",
                       table.time_text(0)));
  }
  for (double& count : rows.counts) count -= start->serial;
  return rows;
}

/// Such as 2000.25, which is the first instant of April.
RowTimes from_decimal_years(const Settings& settings, const Columns& columns) {
  check_calendar_years(settings, columns, static_cast<int>(columns.table.times.front()));
  const Date start = *settings.model.axis.start;
  RowTimes rows{model::years_since(start, columns.table.times), TimeUnit::year};
  rows.notes.push_back(fmt::format(
      "Each decimal year is taken as an instant, such as {}.25 for the beginning of 1 April.",
      start.calendar().year));
  return rows;
}

RowTimes from_numbers(const Settings& settings, const table::SeriesOptions& reading,
                      const Columns& columns) {
  const table::Series& table = columns.table;
  const TimeAxis& axis = settings.model.axis;
  const TimeUnit unit = table.counts ? model::time_unit_of(*table.counts) : axis.unit;
  if (model::holds_calendar_years(table, unit)) return from_decimal_years(settings, columns);
  RowTimes rows{table.times, unit};
  if (unit == axis.unit) return rows;
  if (states_unit(settings.model) || axis.start || !reading.time_unit.empty()) {
    rows.notes.push_back(
        fmt::format("The rows' {}s are counted from the model's start, and were converted to {}s.",
                    name_of(unit), axis.word()));
    return rows;
  }
  rows.unit = axis.unit;
  rows.warnings.push_back(model::unstated_unit_warning(table, unit) +
                          fmt::format(" If they are per day, the fit's option {} does as well.",
                                      reading.format.option("time_unit", name_of(unit))));
  return rows;
}

}  // namespace

RowTimes row_times(const Settings& settings, const table::SeriesOptions& reading,
                   const Columns& columns) {
  return columns.table.dated ? from_dates(settings, columns)
                             : from_numbers(settings, reading, columns);
}

void check_reach(const Settings& settings, const table::SeriesOptions& reading,
                 const Columns& columns, const Timeline& timeline) {
  const model::Model& model = settings.model;
  const double first = timeline.times.front();
  const double last = timeline.times.back();
  // Rates per year would be run 365 times too long. A fit may well outlast `days` by less.
  // Plain numbers are in the unit of the rates, whatever that is.
  const bool is_converted = columns.table.dated || !reading.time_unit.empty() ||
                            (columns.table.counts > table::Unit::day && model.axis.start);
  const bool spans_years = is_converted && last > 365 && last > 100 * model.duration;
  const bool holds_years = !columns.table.dated && first > 10 * model.duration &&
                           table::looks_like_year(first) && table::looks_like_year(last);
  if (states_unit(model) || (!spans_years && !holds_years)) return;
  reject(settings.place,
         fmt::format("the data in {} run to t = {}, but days = {}, so the model seems to count a "
                     "longer unit than days",
                     columns.file, rounded(last), rounded(model.duration)),
         "with rates per year, write time_unit = \"year\" and 'duration' in place of 'days', and "
         "give a 'start'; with rates per day, write time_unit = \"day\"");
}

}  // namespace episteer::fit
