#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

using Dates = std::vector<Date>;

constexpr std::array<std::string_view, 3> order_keys = {"dmy", "mdy", "ymd"};
constexpr std::array<std::string_view, 3> order_words = {"day first", "month first", "year first"};

std::string_view key_of(DateOrder order) { return order_keys[static_cast<int>(order)]; }
std::string_view in_words(DateOrder order) { return order_words[static_cast<int>(order)]; }

int span_of(const Dates& dates) { return std::ranges::max(dates) - std::ranges::min(dates); }

bool runs_one_way(const Dates& dates) {
  return std::ranges::is_sorted(dates) || std::ranges::is_sorted(dates, std::greater());
}

/// The spacing may be a number of days, or a number of calendar months.
bool is_evenly_spaced(Dates dates) {
  std::ranges::sort(dates);
  dates.erase(std::unique(dates.begin(), dates.end()), dates.end());
  std::set<int> day_steps;
  std::set<int> month_steps;
  bool keeps_its_day = true;
  for (std::size_t i = 1; i < dates.size(); ++i) {
    checkpoint();
    const CalendarDay from = dates[i - 1].calendar();
    const CalendarDay to = dates[i].calendar();
    day_steps.insert(dates[i] - dates[i - 1]);
    month_steps.insert(12 * (to.year - from.year) + to.month - from.month);
    keeps_its_day &= from.day == to.day;
  }
  return day_steps.size() <= 1 || (keeps_its_day && month_steps.size() == 1);
}

/// The whole column, read in one order.
struct Reading {
  DateOrder order;
  Dates dates;  ///< Up to the first cell that is no date in this order.
};

class DateReader {
 public:
  DateReader(File& file, const Cells& cells, const SeriesOptions& options)
      : file_(file), cells_(cells), options_(options) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::optional<WrittenDate> date = parse_date(cells[i].text);
      if (!date)
        reject_at(i, "is not a date", "write dates as 2020-03-25, 25/03/2020 or 25 Mar 2020");
      written_.push_back(*date);
    }
  }

  DateColumn read(bool names_months) {
    if (are_months(names_months)) {
      for (WrittenDate& date : written_) date = date.may_be_month ? date.as_month() : date;
    }
    Dates dates = options_.date_order.empty() ? in_found_order() : in_given_order();
    if (std::ranges::all_of(written_, &WrittenDate::has_short_year)) settle_century(dates);
    check_not_half_swapped(dates);
    if (!std::ranges::all_of(written_, &WrittenDate::has_year)) add_years(dates);
    if (std::ranges::any_of(written_, &WrittenDate::has_clock)) {
      file_.note("Left out the times of day.");
    }
    const auto all_name = [&](Unit unit) {
      return std::ranges::count(written_, unit, &WrittenDate::unit) == std::ssize(written_);
    };
    if (!options_.weeks.empty() &&
        std::ranges::count(written_, Unit::week, &WrittenDate::unit) > 0) {
      reject_at(0, "is in a column that mixes weeks and dates", "write all the cells in one way");
    }
    if (!all_name(Unit::day)) file_.describe("Dated each month or week by its first day.");
    for (const Unit unit : {Unit::week, Unit::month}) {
      if (all_name(unit)) return {std::move(dates), unit};
    }
    return {std::move(dates), Unit::day};
  }

 private:
  [[noreturn]] void reject_at(std::size_t i, std::string_view cause, std::string_view hint = {}) {
    file_.reject(cells_.position(i), fmt::format("{} {}", in_quotes(cells_[i].text), cause), hint);
  }

  [[nodiscard]] std::string option_for(DateOrder order) const {
    return file_.format().option("date_order", key_of(order));
  }

  /// Jan-20, Feb-20 are months; Jan-20, Jan-21 are days. 20-Jan is more often a day, so it takes
  /// more to make it a month.
  [[nodiscard]] bool are_months(bool names_months) const {
    const auto doubtful = std::ranges::find_if(written_, &WrittenDate::may_be_month);
    if (doubtful == written_.end()) return false;
    if (names_months && !options_.time_unit.empty()) return true;
    if (std::ranges::count(written_, Unit::month, &WrittenDate::unit) > 0) return true;
    std::set<int> months;
    for (std::size_t i = 0; i < written_.size(); ++i) {
      const auto [year, month, number] = written_[i].fields;
      if (i > 0 && month == written_[i - 1].fields[1] && number != written_[i - 1].fields[2])
        return false;
      months.insert(12 * number + month - 1);
    }
    if (!options_.year && !doubtful->has_day_first) return written_.size() > 1 || names_months;
    const int first_year = *months.begin() / 12;
    if (options_.year && *options_.year % 100 != first_year) return false;
    const bool are_consecutive = *months.rbegin() - *months.begin() + 1 == std::ssize(months);
    const bool passes_new_year = *months.rbegin() / 12 > first_year;
    return names_months ||
           (are_consecutive && months.size() > 2 && (passes_new_year || options_.year));
  }

  /// Years of two digits run from 1950 to 2049, unless the option says otherwise or that would tear
  /// the column in two.
  void settle_century(Dates& dates) {
    std::set<int> years;
    for (const Date date : dates) years.insert(date.calendar().year % 100);
    const int earliest = earliest_short_year(years);
    const auto later = years.lower_bound(50);
    const bool is_torn = earliest < 50 && later != years.end() && *later - *std::prev(later) <= 10;
    if (options_.year && *options_.year % 100 != earliest) {
      reject_at(0,
                fmt::format("is in a column whose earliest year ends in {:02}, which {} does not",
                            earliest, *options_.year));
    }
    for (std::size_t i = 0; i < dates.size() && (options_.year || is_torn); ++i) {
      const CalendarDay day = dates[i].calendar();
      const int year = options_.year.value_or(1900 + earliest) + (day.year - earliest) % 100;
      const std::optional<Date> date = Date::from({year, day.month, day.day});
      if (!date) reject_at(i, fmt::format("is not a day of the year {}", year));
      dates[i] = *date;
    }
    constexpr int first_doubtful_year = 2030;
    const auto [first, last] = std::ranges::minmax(dates);
    const std::string reading =
        fmt::format("The years have two digits, and were read as running from {} to {}",
                    first.iso(), last.iso());
    if (!options_.year && last.calendar().year >= first_doubtful_year) {
      file_.warn(fmt::format(
          "{}, which may lie in the future. For another century, give the year of the earliest "
          "row, as in {}.",
          reading, file_.format().option("year", std::to_string(first.calendar().year - 100))));
    } else if (is_torn) {
      file_.note(reading + '.');
    }
  }

  [[nodiscard]] Reading read_in(DateOrder order) const {
    Reading reading{order};
    for (const WrittenDate& written : written_) {
      if (reading.dates.size() % 4096 == 0) checkpoint();
      const std::optional<Date> date = written.read(order);
      if (!date) break;
      reading.dates.push_back(*date);
    }
    return reading;
  }

  Dates in_given_order() {
    const auto* key = std::ranges::find(order_keys, lower_case(options_.date_order));
    if (key == order_keys.end()) {
      reject(
          fmt::format("the date order is dmy, mdy or ymd, not {}", in_quotes(options_.date_order)));
    }
    Reading reading = read_in(date_orders[key - order_keys.begin()]);
    if (reading.dates.size() < written_.size()) {
      reject_at(reading.dates.size(), "is not a date with " + option_for(reading.order));
    }
    return std::move(reading.dates);
  }

  Dates in_found_order() {
    std::vector<Reading> readings = possible_readings();
    if (readings.size() > 1)
      keep_if_any(readings, [&](auto& r) { return suits_other_rows(r.order); });
    if (readings.size() == 1) return std::move(readings[0].dates);
    const auto is_even = [](const Reading& reading) { return is_evenly_spaced(reading.dates); };
    if (std::ranges::count_if(readings, is_even) != 1) reject_ambiguous(readings[0], readings[1]);
    keep_if_any(readings, is_even);
    file_.note(
        fmt::format("The dates read in more than one order. They were read {}, as only "
                    "that spaces the rows evenly; {} confirms it.",
                    in_words(readings[0].order), option_for(readings[0].order)));
    return std::move(readings[0].dates);
  }

  static void keep_if_any(std::vector<Reading>& readings, const auto& is_good) {
    if (std::ranges::any_of(readings, is_good)) std::erase_if(readings, std::not_fn(is_good));
  }

  /// The different ways in which every cell is a date; at least one.
  std::vector<Reading> possible_readings() {
    std::vector<Reading> readings;
    for (const DateOrder order : date_orders) {
      Reading reading = read_in(order);
      // Nearly every 13/02/20 could be in 2013, so a leading year must give the tighter column.
      const auto is_outdone_by = [&](const Reading& other) {
        return reading.dates == other.dates ||
               (order == DateOrder::ymd && span_of(reading.dates) >= span_of(other.dates));
      };
      if (reading.dates.size() == written_.size() &&
          std::ranges::none_of(readings, is_outdone_by)) {
        readings.push_back(std::move(reading));
      }
    }
    if (readings.empty()) reject_mixed();
    return readings;
  }

  /// Rows that `where` left out can show the order too.
  [[nodiscard]] bool suits_other_rows(DateOrder order) const {
    return std::ranges::all_of(file_.head(), [&](const SavedRow& row) {
      const std::size_t column = cells_.position(0).index;
      const bool is_data = row.kind(column) == Kind::date && row.count(Kind::number) > 0;
      const std::optional<WrittenDate> date = parse_date(row.text(column));
      return !is_data || !date || date->read(order).has_value();
    });
  }

  [[noreturn]] void reject_mixed() {
    const std::size_t not_day_first = read_in(DateOrder::dmy).dates.size();
    const std::size_t not_month_first = read_in(DateOrder::mdy).dates.size();
    const auto [earlier, later] = std::minmax(not_day_first, not_month_first);
    reject_at(later,
              fmt::format("has its day and month in another order than {} on line {}",
                          in_quotes(cells_[earlier].text), cells_.position(earlier).line),
              "write all the dates in one order");
  }

  [[noreturn]] void reject_ambiguous(const Reading& one, const Reading& other) {
    const std::size_t i = std::ranges::mismatch(one.dates, other.dates).in1 - one.dates.begin();
    const auto choice = [&](const Reading& reading) {
      const std::string day = reading.dates[i].iso().substr(written_[i].has_year() ? 0 : 5);
      return fmt::format("{} for {}", option_for(reading.order), day);
    };
    reject_at(i,
              fmt::format("is ambiguous: every date here reads both {} and {}", in_words(one.order),
                          in_words(other.order)),
              fmt::format("give {}, or {}", choice(one), choice(other)));
  }

  /// A spreadsheet set to the other order turns 01/02/2020 into 2020-01-02, and leaves 13/02/2020
  /// as text. The sign is that swapping them back puts the rows in order.
  void check_not_half_swapped(const Dates& dates) {
    if (runs_one_way(dates)) return;
    Dates swapped = dates;
    std::vector<std::size_t> converted;
    for (std::size_t i = 0; i < dates.size(); ++i) {
      if (written_[i].layout != WrittenDate::Layout::year_first) continue;
      const CalendarDay day = dates[i].calendar();
      if (day.day > 12) return;
      swapped[i] = *Date::from({day.year, day.day, day.month});
      converted.push_back(i);
    }
    if (converted.size() == dates.size() || !runs_one_way(swapped)) return;
    reject_at(std::ranges::mismatch(dates, swapped).in1 - dates.begin(),
              "seems to have had its day and month swapped by a spreadsheet, which left the dates "
              "after the 12th as text",
              "import the original file again, with the column as text");
  }

  /// Each row is put in the year that brings it nearest to the row before.
  void add_years(Dates& dates) {
    const auto yearless = std::ranges::find_if_not(written_, &WrittenDate::has_year);
    if (std::ranges::any_of(written_, &WrittenDate::has_year)) {
      reject_at(yearless - written_.begin(), "has no year, though other dates do", "add its year");
    }
    if (!options_.year) {
      std::string hint =
          "give the year of the earliest row, as in " + file_.format().option("year", "2020");
      if (std::ranges::all_of(written_, &WrittenDate::may_be_month)) {
        hint += fmt::format("; or, if {:02} is the year, {}", written_[0].fields[2],
                            file_.format().option("time_unit", "month"));
      }
      reject_at(0, "has no year", hint);
    }
    std::vector<int> years(dates.size());
    for (std::size_t i = 1; i < dates.size(); ++i) {
      years[i] = years[i - 1] - static_cast<int>(std::lround((dates[i] - dates[i - 1]) / 366.0));
    }
    const auto [earliest, latest] = std::ranges::minmax(years);
    for (std::size_t i = 0; i < dates.size(); ++i) {
      const CalendarDay day = dates[i].calendar();
      const int year = std::clamp(*options_.year, 0, 10'000) + years[i] - earliest;
      const std::optional<Date> date = Date::from({year, day.month, day.day});
      if (!date) reject_at(i, fmt::format("is not a day of the year {}", year));
      dates[i] = *date;
    }
    if (latest > earliest && !runs_one_way(dates)) {
      reject_at(0, "has no year, and the rows are not in an order that shows it",
                "add the years to the file");
    }
    file_.note(fmt::format("The dates have no year; they were read as running from {} to {}.",
                           std::ranges::min(dates).iso(), std::ranges::max(dates).iso()));
  }

  File& file_;
  const Cells& cells_;
  const SeriesOptions& options_;
  std::vector<WrittenDate> written_;
};

}  // namespace

DateColumn to_dates(File& file, const Cells& cells, const SeriesOptions& options,
                    bool names_months) {
  return DateReader(file, cells, options).read(names_months);
}

}  // namespace episteer::table
