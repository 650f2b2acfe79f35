#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/number.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/cells/written_period.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

using Columns = std::vector<std::size_t>;
using Strength = TimeWords::Strength;

Columns columns_where(const Header& header, const std::function<bool(std::size_t)>& is_wanted) {
  Columns columns;
  for (std::size_t i = 0; i < header.names.size(); ++i) {
    if (is_wanted(i)) columns.push_back(i);
  }
  return columns;
}

bool names_date(std::string_view name) {
  return folded(name).starts_with("date") || has_word(name, {"date"});
}

bool can_be_same_day(const WrittenDate& a, const WrittenDate& b) {
  const bool compare_years = a.has_year() && b.has_year();
  const auto day = [&](const WrittenDate& date, DateOrder order) {
    const std::optional<Date> read = date.read(order);
    return read ? read->iso().substr(compare_years ? 0 : 5) : "";
  };
  return std::ranges::any_of(date_orders, [&](DateOrder one) {
    return a.read(one) && std::ranges::any_of(date_orders, [&](DateOrder other) {
             return day(a, one) == day(b, other);
           });
  });
}

bool give_same_days(const Header& header, std::size_t one, std::size_t other) {
  return std::ranges::all_of(header.sample, [&](const SavedRow& row) {
    const std::optional<WrittenDate> a = parse_date(row.text(one));
    const std::optional<WrittenDate> b = parse_date(row.text(other));
    return !a || !b || can_be_same_day(*a, *b);
  });
}

/// Highest for a column whose dates need neither a year nor an order to be given.
int clarity(const Header& header, std::size_t column) {
  int score = 0;
  for (const SavedRow& row : header.sample) {
    const std::optional<WrittenDate> date = parse_date(row.text(column));
    if (!date) continue;
    score += (date->has_year() ? 2 : 0) + (date->layout == WrittenDate::Layout::year_first ? 1 : 0);
  }
  return score;
}

std::vector<std::string> names_of(const Header& header, const Columns& columns) {
  std::vector<std::string> names;
  for (const std::size_t column : columns) names.push_back(header.names[column]);
  return names;
}

std::string time_option(const File& file, const Header& header, const Columns& columns) {
  return file.format().option("time", join(names_of(header, columns), ","));
}

/// The hint names `example`, or else the first of the columns.
[[noreturn]] void reject_choice(File& file, const Header& header, const Columns& columns,
                                std::string_view cause, Columns example = {}) {
  if (example.empty()) example = {columns.front()};
  file.reject(fmt::format("{} {}", cause, first_few(names_of(header, columns))),
              "name the column of dates or days, as in " + time_option(file, header, example));
}

std::size_t choose_date_column(File& file, const Header& header, const Columns& columns) {
  const auto agrees = [&](std::size_t other) { return give_same_days(header, columns[0], other); };
  if (std::ranges::all_of(columns, agrees)) {
    return std::ranges::max(columns, {},
                            [&](std::size_t column) { return clarity(header, column); });
  }
  const auto is_called_time = [&](std::size_t column) {
    return is_time_name(header.names[column]);
  };
  if (std::ranges::count_if(columns, is_called_time) != 1) {
    reject_choice(file, header, columns, "there are different dates in the columns");
  }
  const std::size_t chosen = *std::ranges::find_if(columns, is_called_time);
  file.note(fmt::format("Of several columns of dates, took {} for the time.",
                        in_quotes(header.names[chosen])));
  return chosen;
}

/// Whether the column goes up or down in equal steps, as days do and counts do not.
bool counts_evenly(const Header& header, std::size_t column) {
  std::set<double> steps;
  std::optional<double> before;
  for (const SavedRow& row : header.sample) {
    const std::optional<double> value = parse_number(row.text(column)).with_point;
    if (before && value) steps.insert(std::round((*value - *before) * 1e6));
    before = value;
  }
  return steps.size() == 1 && !steps.contains(0);
}

double days_in(Unit unit) {
  return std::array{1 / 24.0, 1.0, 7.0, 30.44, 365.25}[static_cast<int>(unit)];
}

/// The week, month or year that lasts about so long.
std::optional<Unit> unit_lasting(double days) {
  for (const Unit unit : {Unit::week, Unit::month, Unit::year}) {
    if (std::abs(days / days_in(unit) - 1) < 0.15) return unit;
  }
  return {};
}

/// A row's place on a calendar of weeks or months, in days, give or take a few.
std::optional<double> rough_days(const SavedRow& row, const TimeColumns& calendar) {
  std::optional<double> number = number_of_part(row.text(calendar.finest));
  if (!number) return {};
  std::optional<WrittenPeriod> period = period_of_number(*number);
  if (!period) period = parse_period(row.text(calendar.finest));
  std::optional<double> year;
  if (period) year = period->year;
  if (calendar.year) year = number_of_part(row.text(*calendar.year));
  if (!year) return {};
  if (period) number = period->number;
  return days_in(Unit::year) * *year + days_in(calendar.unit.value_or(Unit::week)) * *number;
}

class TimeFinder {
 public:
  TimeFinder(File& file, const Header& header, const SeriesOptions& options)
      : file_(file),
        header_(header),
        has_unit_(!options.time_unit.empty()),
        are_cases_(options.count) {}

  TimeColumns find() {
    const Columns dated = columns_where(header_, [&](std::size_t i) { return holds_dates(i); });
    if (!dated.empty() && !is_constant(dated[0]))
      return alone(choose_date_column(file_, header_, dated));
    read_parts();
    const std::optional<TimeColumns> calendar = calendar_in_parts();
    // One date in every row, beside years and weeks, is the day of the download.
    if (!dated.empty() && (dated.size() > 1 || !calendar || is_constant(calendar->finest))) {
      return alone(choose_date_column(file_, header_, dated));
    }
    if (!dated.empty()) return announced(*calendar);
    if (const std::optional<TimeColumns> days = days_in_parts()) return *days;
    if (const std::optional<std::size_t> named = column_called_time()) {
      return calendar ? named_or_calendar(*named, *calendar) : beside_parts(*named);
    }
    if (calendar) return announced(*calendar);
    const Columns year = years();
    const auto divisions =
        find_divisions(header_, year.empty() ? std::nullopt : std::optional(year[0]));
    const bool is_finer = divisions && !(divisions->year && is_yearly(year[0], divisions->finest));
    return is_finer ? announced(*divisions) : unit_or_first_column();
  }

  TimeColumns take(const std::string& names) {
    if (find_column(header_.names, names) || names.find(',') == std::string::npos) {
      return alone(column_named(file_, header_.names, names));
    }
    Columns columns;
    for (const std::string& name : split(names, ',')) {
      columns.push_back(column_named(file_, header_.names, trim(name)));
    }
    return together(std::move(columns));
  }

 private:
  [[nodiscard]] TimeColumns alone(std::size_t column) const {
    const std::optional<TimePart> part = read_time_part(header_, column);
    return {column, part ? part->unit : read_time_words(header_.names[column]).unit};
  }

  /// Columns without a heading that tells are taken from the coarsest to the finest.
  TimeColumns together(Columns columns) {
    const auto take_out = [&](const auto& is_wanted) -> std::optional<std::size_t> {
      const auto found = std::ranges::find_if(columns, is_wanted);
      if (found == columns.end()) return {};
      const std::size_t column = *found;
      columns.erase(found);
      return column;
    };
    const auto counts = [&](Unit unit) {
      return [=, this](std::size_t i) { return alone(i).unit == unit; };
    };
    const std::string listed = first_few(names_of(header_, columns));
    std::optional<std::size_t> year = take_out([&](std::size_t i) {
      const std::optional<TimePart> part = read_time_part(header_, i);
      return part && !part->has_own_year && (part->unit == Unit::year || can_be_year(part->least));
    });
    std::optional<std::size_t> month;
    if (columns.size() == 2) month = take_out(counts(Unit::month));
    if (columns.size() == 2 && year)
      month = take_out([&](std::size_t i) { return !alone(i).unit; });
    if (columns.size() != 1 || (month && alone(columns[0]).unit.value_or(Unit::day) != Unit::day)) {
      file_.reject(fmt::format("the columns {} do not make a time together", listed),
                   "name a year with a week, a month or a day; or a month and a day, with or "
                   "without a year");
    }
    return {columns[0], alone(columns[0]).unit, year, month};
  }

  /// Whole dates, and months or weeks that need no more than their cells to be read.
  [[nodiscard]] bool holds_dates(std::size_t column) const {
    const std::size_t dates = header_.count(column, Kind::date);
    if (dates <= header_.count(column, Kind::number) + header_.count(column, Kind::text) / 2)
      return false;
    const auto is_period = [&](const SavedRow& row) {
      return row.kind(column) == Kind::date && !parse_date(row.text(column));
    };
    if (std::ranges::any_of(header_.sample, is_period)) return false;
    const std::optional<TimePart> part = read_time_part(header_, column);
    return !part || part->has_own_year || part->strength != Strength::whole;
  }

  [[nodiscard]] bool holds_numbers(std::size_t column) const {
    return header_.count(column, Kind::number) > header_.count(column, Kind::text);
  }

  [[nodiscard]] bool is_constant(std::size_t column) const {
    return std::ranges::all_of(header_.sample, [&](const SavedRow& row) {
      return row.kind(column) == Kind::missing ||
             row.text(column) == header_.sample[0].text(column);
    });
  }

  void read_parts() {
    for (std::size_t i = 0; i < header_.names.size(); ++i) {
      const std::optional<TimePart> part = read_time_part(header_, i);
      if (part && part->strength != Strength::passing) parts_.push_back(*part);
    }
  }

  /// The columns that suit, and of them only the most surely named.
  [[nodiscard]] Columns best(const std::function<bool(const TimePart&)>& suits) const {
    for (const Strength strength : {Strength::whole, Strength::leading}) {
      Columns found;
      for (const TimePart& part : parts_) {
        if (part.strength == strength && suits(part)) found.push_back(part.column);
      }
      if (!found.empty()) return found;
    }
    return {};
  }

  [[nodiscard]] Columns counting(Unit unit, double most) const {
    return best([&](const TimePart& part) {
      return part.unit == unit && !part.has_own_year && part.is_whole && part.least >= 0 &&
             part.most <= most;
    });
  }

  /// Calendar years, if there are any, else seasons.
  [[nodiscard]] Columns years() const {
    const Columns plain = best([](const TimePart& part) {
      return part.unit == Unit::year && !part.is_season && !part.has_own_year && part.is_whole;
    });
    return plain.empty() ? best([](const TimePart& part) { return part.is_season; }) : plain;
  }

  /// Weeks that are numbered within each month are not those of the year.
  [[nodiscard]] bool are_weeks_of_month(std::size_t weeks, const Columns& months) const {
    if (months.empty() || read_time_part(header_, weeks)->most > 6) return false;
    return std::ranges::any_of(header_.sample, [&](const SavedRow& row) {
      const double week = number_of_part(row.text(weeks)).value_or(NAN);
      const double month = number_of_part(row.text(months[0])).value_or(NAN);
      return month < 12 && 7 * week < (month - 1) * days_in(Unit::month) - 7;
    });
  }

  /// With one row a year, a column of weeks says something of the year, such as when it peaked.
  [[nodiscard]] bool is_yearly(std::size_t years, std::size_t finer) const {
    const TimePart part = *read_time_part(header_, years);
    const bool is_filled = header_.count(years, Kind::missing) == 0;
    return is_filled && !part.repeats && part.most > part.least &&
           (header_.sample.size() > 2 || is_constant(finer));
  }

  /// Weeks or months with their years, in one column or in two.
  std::optional<TimeColumns> calendar_in_parts() {
    const Columns year = years();
    const Columns months = counting(Unit::month, 12);
    for (const std::optional<Unit> unit :
         std::array<std::optional<Unit>, 3>{Unit::week, Unit::month, std::nullopt}) {
      const Columns whole =
          best([&](const TimePart& part) { return part.has_own_year && part.unit == unit; });
      if (!whole.empty()) {
        if (whole.size() > 1) rivals_ = whole;
        return TimeColumns{whole[0], unit};
      }
      const Columns finest = unit == Unit::week ? counting(Unit::week, 53)
                             : unit             ? months
                                                : Columns();
      if (year.empty() || finest.empty() || is_yearly(year[0], finest[0])) continue;
      if (unit == Unit::week && are_weeks_of_month(finest[0], months)) continue;
      if (finest.size() > 1 || year.size() > 1) rivals_ = finest.size() > 1 ? finest : year;
      return TimeColumns{finest[0], unit, year[0]};
    }
    return {};
  }

  [[nodiscard]] std::optional<TimeColumns> days_in_parts() const {
    const Columns year = years();
    const Columns month = counting(Unit::month, 99);
    const Columns day = counting(Unit::day, 99);
    if (month.size() != 1 || day.size() != 1 || year.size() > 1) return {};
    if (std::ranges::any_of(header_.names, names_date)) return {};
    if (!year.empty()) return TimeColumns{day[0], Unit::day, year[0], month[0]};
    // Days that run on from month to month need no month.
    if (is_constant(month[0]) || counts_evenly(header_, day[0]) || counting(Unit::day, 31).empty())
      return {};
    return TimeColumns{day[0], Unit::day, {}, month[0]};
  }

  /// A column called "date" is the time whatever it holds, and its cells can then be faulted.
  std::optional<std::size_t> column_called_time() {
    Columns found =
        columns_where(header_, [&](std::size_t i) { return names_date(header_.names[i]); });
    if (found.empty()) {
      found = columns_where(header_, [&](std::size_t i) {
        return holds_numbers(i) && is_time_name(header_.names[i]);
      });
    }
    if (found.size() > 1)
      reject_choice(file_, header_, found, "the time could be any of the columns");
    return found.empty() ? std::nullopt : std::optional(found[0]);
  }

  /// The days that pass on the calendar while a column rises by 1, if it mostly keeps one pace.
  [[nodiscard]] std::optional<double> pace(std::size_t column, const TimeColumns& calendar) const {
    std::vector<std::pair<double, double>> points;
    for (const SavedRow& row : header_.sample) {
      const std::optional<double> days = rough_days(row, calendar);
      const std::optional<double> number = number_of_part(row.text(column));
      if (days && number) points.emplace_back(*days, *number);
    }
    std::ranges::sort(points);
    if (points.empty() || !std::ranges::is_sorted(points, {}, &std::pair<double, double>::second))
      return {};
    const double rise = points.back().second - points.front().second;
    return rise > 0 ? std::optional((points.back().first - points.front().first) / rise)
                    : std::nullopt;
  }

  /// A column called "time" stays the time if it keeps step with the calendar, which shows its
  /// unit.
  TimeColumns named_or_calendar(std::size_t named, const TimeColumns& calendar) {
    if (named == calendar.finest || !holds_numbers(named) || is_constant(calendar.finest)) {
      const bool is_empty = header_.count(named, Kind::missing) == header_.sample.size();
      return is_empty ? announced(calendar) : alone(named);
    }
    const std::optional<double> days = pace(named, calendar);
    if (!days) return names_date(header_.names[named]) ? alone(named) : announced(calendar);
    // Without a unit of its own, the calendar cannot show one.
    const std::optional<Unit> unit = calendar.unit ? unit_lasting(*days) : std::nullopt;
    if (has_unit_ || alone(named).unit || !unit) return alone(named);
    if (unit == Unit::year &&
        can_be_year(number_of_part(header_.sample[0].text(named)).value_or(0)))
      return announced(calendar);
    file_.warn(fmt::format(
        "The numbers in {} count {}s, not days, to judge by {}. They are not dates; for those, "
        "give {}.",
        in_quotes(header_.names[named]), name_of(*unit),
        first_few(names_of(header_, calendar.all())), time_option(file_, header_, calendar.all())));
    return {named, unit};
  }

  /// 44.04 beside the year 44 counts years.
  [[nodiscard]] bool splits_years(std::size_t column, std::size_t years) const {
    return std::ranges::all_of(header_.sample, [&](const SavedRow& row) {
      const std::optional<double> time = number_of_part(row.text(column));
      return !time || std::floor(*time) == number_of_part(row.text(years));
    });
  }

  /// The days that a step of 1 in a column stands for, by the median step of a part beside it.
  [[nodiscard]] double pace_beside(std::size_t column, const TimePart& part) const {
    std::vector<double> paces;
    for (std::size_t i = 1; i < header_.sample.size(); ++i) {
      const auto step = [&](std::size_t j) {
        return number_of_part(header_.sample[i].text(j)).value_or(NAN) -
               number_of_part(header_.sample[i - 1].text(j)).value_or(NAN);
      };
      const double ratio = step(part.column) / step(column);
      if (std::isfinite(ratio)) paces.push_back(ratio * days_in(*part.unit));
    }
    std::ranges::sort(paces);
    return paces.empty() ? 0 : paces[(paces.size() - 1) / 2];
  }

  /// Weeks, months or years beside a column called "time" can show its unit.
  TimeColumns beside_parts(std::size_t named) {
    if (has_unit_ || !holds_numbers(named) || alone(named).unit) return alone(named);
    for (const TimePart& part : parts_) {
      if (part.unit < Unit::week || part.strength != Strength::whole) continue;
      const bool are_years = part.unit == Unit::year && splits_years(named, part.column);
      const std::optional<Unit> unit =
          are_years ? Unit::year : unit_lasting(pace_beside(named, part));
      if (!unit) continue;
      file_.warn(fmt::format("The numbers in {} count {}s, not days, to judge by {}.",
                             in_quotes(header_.names[named]), name_of(*unit),
                             in_quotes(header_.names[part.column])));
      return {named, unit};
    }
    return alone(named);
  }

  TimeColumns announced(const TimeColumns& time) {
    if (!rivals_.empty())
      reject_choice(file_, header_, rivals_, "the time could be in any of the columns", time.all());
    if (time.year || time.finest > 0) {
      file_.note(fmt::format("Took {} for the time.", first_few(names_of(header_, time.all()))));
    }
    return time;
  }

  TimeColumns unit_or_first_column() {
    const Columns named =
        columns_where(header_, [&](std::size_t i) { return !header_.names[i].empty(); });
    if (named.empty()) file_.reject("no column has a name");
    const std::size_t first = named.front();
    const std::string& name = header_.names[first];
    const bool is_like_time =
        holds_numbers(first) && (header_.line == 0 || counts_evenly(header_, first) ||
                                 has_word(name, {"day", "days", "time"}));
    for (const Unit unit : {Unit::day, Unit::week, Unit::month, Unit::year, Unit::hour}) {
      const Columns found = best([&](const TimePart& part) {
        // Further right, a column of days is more often a duration than the time.
        const bool keeps_time = part.column == first || unit == Unit::year ||
                                !holds_numbers(part.column) ||
                                counts_evenly(header_, part.column) ||
                                (!is_like_time && unit != Unit::day && unit != Unit::hour);
        // With one row a year, only the years can be the time.
        if (part.unit < Unit::year && part.column != first && !years().empty() &&
            is_yearly(years()[0], part.column))
          return false;
        return part.unit == unit && keeps_time &&
               (!is_like_time || is_serial_name(name) || !part.repeats);
      });
      if (found.size() > 1 && found[0] != first) rivals_ = found;
      if (!found.empty()) return announced({found[0], unit});
    }
    if (names_other_period(name)) return alone(first);
    if (!is_like_time || (are_cases_ && is_serial_name(name))) {
      const auto even = std::ranges::find_if(
          named, [&](std::size_t i) { return i != first && counts_evenly(header_, i); });
      file_.reject(
          "there is no column of dates or days among " + first_few(names_of(header_, named)),
          "name it, as in " +
              file_.format().option("time", even == named.end() ? "COLUMN" : header_.names[*even]));
    }
    file_.note(fmt::format("Took the first column, {}, for the time.", in_quotes(name)));
    if (is_serial_name(name) && !has_unit_) {
      file_.warn(fmt::format(
          "{} only numbers the rows. If they are not a day apart, give their unit, as in {}.",
          in_quotes(name), file_.format().option("time_unit", "week")));
    }
    return alone(first);
  }

  File& file_;
  const Header& header_;
  bool has_unit_;  ///< The user has said what the numbers count.
  bool are_cases_;
  std::vector<TimePart> parts_;
  Columns rivals_;  ///< Columns with as good a claim as the one that was found.
};

}  // namespace

std::vector<std::size_t> TimeColumns::all() const {
  Columns columns;
  if (year) columns.push_back(*year);
  if (month) columns.push_back(*month);
  columns.push_back(finest);
  return columns;
}

TimeColumns find_time_columns(File& file, const Header& header, const SeriesOptions& options) {
  // A last row of totals may add up the years and the weeks too.
  Header body = header;
  const auto is_total = [](const SavedRow& row) {
    return std::ranges::any_of(row.texts, is_label_of_total);
  };
  if (body.sample.size() > 1 && is_total(body.sample.back()))
    body.sample = body.sample.first(body.sample.size() - 1);
  TimeFinder finder(file, body, options);
  return options.time.empty() ? finder.find() : finder.take(options.time);
}

}  // namespace episteer::table
