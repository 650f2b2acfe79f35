#include <algorithm>
#include <cmath>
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

/// A way in which programs write a date as one number. No study counts its days that high.
struct NumberedDates {
  double least;
  double most;
  std::string_view description;
  std::optional<Date> (*read)(double);
};

constexpr std::array<NumberedDates, 4> numbered_dates = {{
    {20'000, 73'050, "a spreadsheet's serial numbers", date_of_serial},
    {1500'01'01, 2199'12'31, "dates written YYYYMMDD",
     [](double number) {
       const int digits = static_cast<int>(number);
       return Date::from({digits / 10'000, digits / 100 % 100, digits % 100});
     }},
    {1e8, 5e9, "seconds since 1970, in UTC",
     [](double seconds) { return std::optional(Date{static_cast<int>(seconds / 86'400)}); }},
    {1e11, 5e12, "milliseconds since 1970, in UTC",
     [](double count) { return std::optional(Date{static_cast<int>(count / 86'400'000)}); }},
}};

bool is_whole(double number) { return number == std::floor(number); }

std::optional<Unit> given_unit(const SeriesOptions& options) {
  if (options.time_unit.empty()) return {};
  const auto* name = std::ranges::find(unit_names, lower_case(options.time_unit));
  if (name == unit_names.end()) {
    reject(fmt::format("the time unit is hour, day, week, month or year, not {}",
                       in_quotes(options.time_unit)));
  }
  return static_cast<Unit>(name - unit_names.begin());
}

/// The months that decimal years stand for, counted from the year 0, if they step through the
/// beginnings or the middles of months. The tolerance allows for two decimals.
std::optional<std::vector<int>> as_months(const std::vector<double>& years) {
  for (const double into_month : {0.0, 0.5}) {
    std::vector<int> months;
    for (const double year : years) {
      const double month = 12 * year - into_month;
      if (std::abs(month - std::round(month)) < 0.065)
        months.push_back(static_cast<int>(std::lround(month)));
    }
    const std::set<int> all(months.begin(), months.end());
    const bool has_neighbours =
        std::ranges::any_of(all, [&](int month) { return all.contains(month + 1); });
    if (months.size() == years.size() && has_neighbours) return months;
  }
  return {};
}

Date nearest_day(double decimal_year) {
  const int year = static_cast<int>(decimal_year);
  const Date first = *Date::from({year, 1, 1});
  const int length = *Date::from({year, 12, 31}) - first + 1;
  return first + static_cast<int>(std::lround((decimal_year - year) * length));
}

class TimeReader {
 public:
  TimeReader(File& file, const TimeCells& time, const SeriesOptions& options)
      : file_(file),
        time_(time),
        cells_(time.cells),
        options_(options),
        given_(given_unit(options)),
        unit_(given_ ? given_ : time.unit) {}

  Times read() {
    if (time_.months) return from_dates(dates_from_parts());
    std::size_t numbers = 0;
    std::size_t periods = 0;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const std::string_view text = cells_[i].text;
      if (text.starts_with('=')) reject_text(file_, cells_, i);
      if (Date::from_iso(text)) continue;
      const bool is_number = parse_number(text).is_number();
      numbers += is_number;
      periods += !is_number && number_of_part(text);
    }
    if (2 * numbers > cells_.size()) return from_numbers(to_numbers(file_, cells_));
    if (2 * (numbers + periods) > cells_.size() && !has_full_dates()) return from_labels();
    return from_dates(time_.years ? dates_with_years() : cells_);
  }

 private:
  [[noreturn]] void reject_at(std::size_t i, std::string_view cause, std::string_view hint = {}) {
    file_.reject(cells_.position(i), fmt::format("{} {}", in_quotes(cells_[i].text), cause), hint);
  }

  [[nodiscard]] std::string option_for(Unit unit) const {
    return file_.format().option("time_unit", name_of(unit));
  }

  [[nodiscard]] bool has_full_dates() const {
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      if (!number_of_part(cells_[i].text) && parse_date(cells_[i].text)) return true;
    }
    return false;
  }

  [[nodiscard]] Cells dates_from_parts() const {
    const auto part = [](Cell cell) {
      const std::optional<double> number = number_of_part(cell.text);
      return number ? exact_number(*number) : std::string(cell.text);
    };
    Cells dates(cells_.name());
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const std::string month = part((*time_.months)[i]);
      const std::string day = part(cells_[i]);
      dates.add({time_.years ? fmt::format("{}-{}-{}", part((*time_.years)[i]), month, day)
                             : fmt::format("{}/{}", day, month)},
                cells_.position(i));
    }
    return dates;
  }

  [[nodiscard]] Cells dates_with_years() const {
    Cells dates(cells_.name());
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      dates.add({fmt::format("{} {}", cells_[i].text, (*time_.years)[i].text)}, cells_.position(i));
    }
    return dates;
  }

  Times from_dates(const Cells& cells) {
    SeriesOptions options = options_;
    if (time_.months) options.date_order = time_.years ? "ymd" : "dmy";
    const DateColumn column = to_dates(file_, cells, options, unit_ == Unit::month);
    if (given_ && given_ != column.unit) {
      reject_at(0, fmt::format("is a date, so {} has no numbers to apply to", option_for(*given_)),
                "leave the option out");
    }
    return dated_times(column.dates, column.unit);
  }

  /// Cells such as "Week 3", "March", "2020-13" and "2005/06".
  Times from_labels() {
    std::vector<WrittenPeriod> periods;
    std::optional<Unit> label;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const WrittenPeriod& period = periods.emplace_back(period_at(i));
      if (period.unit && label && period.unit != label)
        reject_at(i, fmt::format("is not a {}, as the cells above it are", name_of(*label)));
      if (period.year.has_value() != periods[0].year.has_value())
        reject_at(i, "is not written as the cells above it are",
                  "give every cell its year, or none");
      if (period.unit) label = period.unit;
    }
    if (label && given_ && label != given_)
      reject_at(0,
                fmt::format("is a {}, which {} contradicts", name_of(*label), option_for(*given_)));
    if (label) unit_ = label;
    if (periods[0].year) return date_periods(file_, time_, std::move(periods), unit_, options_);
    if (!time_.years && !options_.year && month_of_name(cells_[0].text)) {
      reject_at(
          0, "has no year",
          "give the year of the earliest row, as in " + file_.format().option("year", "2020"));
    }
    std::vector<double> numbers;
    for (const WrittenPeriod& period : periods) numbers.push_back(period.number);
    return from_numbers(std::move(numbers));
  }

  WrittenPeriod period_at(std::size_t i) {
    const std::string_view text = cells_[i].text;
    if (const std::optional<int> month = month_of_name(text))
      return {.number = *month, .unit = Unit::month};
    if (const std::optional<WrittenPeriod> period = parse_period(text)) return *period;
    const bool is_lettered = unit_ && !parse_number(text).is_number() && number_of_part(text);
    const std::optional<int> number = is_lettered ? first_number_in(text) : whole_number(text);
    if (!number) reject_at(i, "is not a date", "write it as the other cells of its column are");
    return period_of_number(*number).value_or(WrittenPeriod{.number = *number});
  }

  [[nodiscard]] bool counts_weeks_or_months() const {
    return unit_ == Unit::week || unit_ == Unit::month;
  }

  Times from_numbers(std::vector<double> numbers) {
    if (std::optional<std::vector<WrittenPeriod>> periods = with_own_years(numbers)) {
      return date_periods(file_, time_, std::move(*periods), unit_, options_);
    }
    if (!given_ && !time_.years) {
      if (std::optional<Times> times = from_numbered_dates(numbers)) return std::move(*times);
    }
    if (time_.years || (options_.year && counts_weeks_or_months())) {
      std::vector<WrittenPeriod> periods;
      for (std::size_t i = 0; i < numbers.size(); ++i) {
        if (!is_whole(numbers[i]) || std::abs(numbers[i]) > 1e6)
          reject_at(i, "is not the number of a week, a month or a day");
        periods.push_back({.number = static_cast<int>(numbers[i])});
      }
      return date_periods(file_, time_, std::move(periods), unit_, options_);
    }
    const auto has_four_digits = [](double number) { return number >= 1000 && number < 9999; };
    if (!unit_ && options_.expects_years && std::ranges::all_of(numbers, looks_like_year))
      unit_ = Unit::year;
    if (unit_ == Unit::year && std::ranges::all_of(numbers, has_four_digits) &&
        !stay_numbers(numbers))
      return from_years(numbers);
    return as_they_stand(std::move(numbers));
  }

  /// Whole years name years, and the middles of months name months. Any others are instants.
  [[nodiscard]] bool stay_numbers(const std::vector<double>& years) const {
    const double into_month = 12 * years.front() - std::floor(12 * years.front());
    const bool name_months = std::abs(into_month - 0.5) < 0.1 && as_months(years);
    return options_.keeps_decimal_years && !name_months && !std::ranges::all_of(years, is_whole);
  }

  /// 202013, or 2020.13 under a heading that names weeks or months.
  [[nodiscard]] std::optional<std::vector<WrittenPeriod>> with_own_years(
      const std::vector<double>& numbers) const {
    if (unit_ && unit_ < Unit::week) return {};
    const bool has_point = counts_weeks_or_months() && std::ranges::none_of(numbers, is_whole);
    std::vector<WrittenPeriod> periods;
    for (const double number : numbers) {
      const double digits = has_point ? round_to_digits(100 * number, 12) : number;
      if (!can_be_year(digits / 100) || !is_whole(digits)) return {};
      const int year = static_cast<int>(digits) / 100;
      const int rest = static_cast<int>(digits) % 100;
      const bool may_be_season = rest == (year + 1) % 100;
      if (!counts_weeks_or_months() && !may_be_season && (rest < 1 || rest > 53)) return {};
      periods.push_back({.year = year, .number = rest, .may_be_season = may_be_season});
    }
    return periods;
  }

  std::optional<Times> from_numbered_dates(const std::vector<double>& numbers) {
    const auto [least, most] = std::ranges::minmax(numbers);
    for (const NumberedDates& way : numbered_dates) {
      if (least < way.least || most > way.most) continue;
      const int shift = way.read == date_of_serial ? file_.rows().days_before_serials() : 0;
      std::vector<Date> dates;
      for (std::size_t i = 0; i < numbers.size(); ++i) {
        const std::optional<Date> date = way.read(numbers[i] + shift);
        if (!date) reject_at(i, "is not a date");
        dates.push_back(*date);
      }
      file_.note(
          fmt::format("Read the numbers in {} as {}.", in_quotes(cells_.name()), way.description));
      return dated_times(dates, Unit::day);
    }
    return {};
  }

  Times from_years(const std::vector<double>& years) {
    const auto say = [&](std::string_view what) {
      file_.note(fmt::format("Read the numbers in {} as {}.", in_quotes(cells_.name()), what));
    };
    std::vector<Date> dates;
    if (const std::optional<std::vector<int>> months = as_months(years)) {
      for (const int month : *months) dates.push_back(*Date::from({month / 12, month % 12 + 1, 1}));
      say("decimal years that name months, each dated by its first day");
      return dated_times(dates, Unit::month);
    }
    for (const double year : years) dates.push_back(nearest_day(year));
    const bool are_whole = std::ranges::all_of(years, is_whole);
    say(are_whole ? "calendar years, each dated by its first day"
                  : "decimal years, each dated by the nearest day");
    return dated_times(dates, are_whole ? Unit::year : Unit::day);
  }

  Times as_they_stand(std::vector<double> numbers) {
    const std::string name = in_quotes(cells_.name());
    if (!unit_ && std::ranges::all_of(numbers, looks_like_year)) {
      file_.reject(
          cells_.position(0),
          fmt::format("the numbers in {} could be calendar years or days", name),
          fmt::format("say which with {} or {}", option_for(Unit::year), option_for(Unit::day)));
    }
    if (counts_weeks_or_months() || unit_ == Unit::day) check_no_new_year(numbers);
    if (names_other_period(cells_.name()) && !given_) {
      file_.warn(fmt::format(
          "The numbers in {} are used as they stand: a step of 1 is one unit of a model's time.",
          name));
    }
    if (unit_ && unit_ != Unit::day) {
      file_.note(fmt::format("The numbers in {} count {}s.", name, name_of(*unit_)));
    } else if (!unit_ && folded(cells_.name()).starts_with("date")) {
      file_.note(fmt::format("The numbers in {} are used as they stand, not as dates.", name));
    }
    return {.values = std::move(numbers), .counts = unit_};
  }

  /// Weeks 51, 52, 1, 2 would otherwise be sorted into 1, 2, 51, 52. Where the numbers only begin
  /// again, as for a second region, they have been met before.
  void check_no_new_year(const std::vector<double>& numbers) {
    const double last = unit_ == Unit::day ? 366 : unit_ == Unit::week ? 53 : 12;
    if (std::ranges::max(numbers) > last) return;
    std::set<double> seen;
    for (std::size_t i = 0; i + 1 < numbers.size(); ++i) {
      seen.insert(numbers[i]);
      const auto [low, high] = std::minmax(numbers[i], numbers[i + 1]);
      if (low > 2 || high < last - (unit_ == Unit::month ? 0 : 2)) continue;
      // Rows sorted as text have 1, 10, 11, 12, 2.
      if (seen.contains(numbers[i + 1]) || (unit_ == Unit::month && low != 1)) return;
      reject_at(
          i + 1,
          fmt::format("follows {}, so the rows seem to pass a new year", in_quotes(cells_[i].text)),
          new_year_hint());
    }
  }

  [[nodiscard]] std::string new_year_hint() const {
    const auto years = std::ranges::find(time_.headings, Unit::year, [](const std::string& name) {
      return read_time_words(name).unit;
    });
    if (years == time_.headings.end() && unit_ != Unit::day) {
      return "give the year of the earliest row, as in " + file_.format().option("year", "2020");
    }
    return "name a column of years too, as in " +
           file_.format().option(
               "time", (years == time_.headings.end() ? "YEAR" : *years) + ',' + cells_.name());
  }

  File& file_;
  const TimeCells& time_;
  const Cells& cells_;
  const SeriesOptions& options_;
  std::optional<Unit> given_;
  std::optional<Unit> unit_;  ///< By the option, else by the cells' labels, else by the heading.
};

}  // namespace

Times dated_times(const std::vector<Date>& dates, Unit unit) {
  Times times{.dated = true, .unit = unit};
  for (const Date date : dates) times.values.push_back(date.serial);
  return times;
}

Times to_times(File& file, const TimeCells& time, const SeriesOptions& options) {
  const std::optional<Weeks> weeks = given_weeks(options);
  const std::optional<Times> divided = date_divisions(file, time);
  if (divided && given_unit(options)) {
    file.reject(time.cells.position(0),
                fmt::format("{} names a part of a year, so {} has no numbers to apply to",
                            in_quotes(time.cells[0].text),
                            file.format().option("time_unit", options.time_unit)),
                "leave the option out");
  }
  Times times = divided ? *divided : TimeReader(file, time, options).read();
  if (weeks && (divided || times.unit != Unit::week)) {
    file.warn(fmt::format("{} has no effect, as the times are not numbered weeks of known years.",
                          file.format().option("weeks", options.weeks)));
  }
  return times;
}

}  // namespace episteer::table
