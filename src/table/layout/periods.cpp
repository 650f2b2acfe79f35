#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include <fmt/format.h>

#include "base/text.hpp"
#include "table/cells/number.hpp"
#include "table/cells/words.hpp"
#include "table/cells/written_date.hpp"
#include "table/layout/layout.hpp"

namespace episteer::table {
namespace {

std::string_view in_words(Weeks system) {
  return system == Weeks::iso ? "ISO weeks, which begin on Monday"
                              : "CDC (MMWR) weeks, which begin on Sunday";
}

class PeriodReader {
 public:
  PeriodReader(File& file, const TimeCells& time, std::vector<WrittenPeriod> periods,
               const SeriesOptions& options)
      : file_(file), time_(time), options_(options), periods_(std::move(periods)) {}

  Times read(std::optional<Unit> named) {
    if (names_other_period(time_.cells.name())) {
      reject_at(0,
                fmt::format("in {} is not a day, a week, a month or a year",
                            in_quotes(time_.cells.name())),
                "write each time as a date");
    }
    const bool has_own_years = periods_[0].year.has_value();
    if (has_own_years && are_seasons(named)) return seasons();
    const bool in_seasons = !has_own_years && time_.years && take_years();
    const bool is_named =
        named == Unit::week || named == Unit::month || (named == Unit::day && !has_own_years);
    if (named && !is_named && (!has_own_years || !options_.time_unit.empty())) {
      reject_at(0, fmt::format("cannot count {}s, as it is a part of a year", name_of(*named)),
                fmt::format("say what it counts, as in {}", option("time_unit", "week")));
    }
    unit_ = is_named ? *named : unit_by_numbers();
    if (!periods_[0].year && std::ranges::max(periods_, {}, &WrittenPeriod::number).number >
                                 (unit_ == Unit::week ? 53 : 12))
      return run_on();
    if (in_seasons) {
      split_seasons();
    } else if (!periods_[0].year) {
      count_years();
    } else {
      check_years_turn();
    }
    const std::vector<Date> dates = unit_ == Unit::week ? weeks() : months_or_days();
    if (!has_own_years && !time_.years) {
      file_.note(fmt::format("The {}s have no year; they were read as running from {} to {}.",
                             name_of(unit_), std::ranges::min(dates).iso(),
                             std::ranges::max(dates).iso()));
    }
    return dated_times(dates, unit_);
  }

 private:
  [[noreturn]] void reject_at(std::size_t i, std::string_view cause, std::string_view hint = {}) {
    file_.reject(time_.cells.position(i),
                 fmt::format("{} {}", in_quotes(time_.cells[i].text), cause), hint);
  }

  [[nodiscard]] std::string option(std::string_view key, std::string_view value) const {
    return file_.format().option(key, value);
  }

  [[nodiscard]] int in_a_year() const {
    return unit_ == Unit::week ? 52 : unit_ == Unit::month ? 12 : 365;
  }

  /// One cell such as 2005/06 could as well be June; two different ones are not 13 months apart.
  [[nodiscard]] bool are_seasons(std::optional<Unit> named) const {
    if (named && named != Unit::year) return false;
    if (!std::ranges::all_of(periods_, &WrittenPeriod::may_be_season)) return false;
    return named == Unit::year || periods_[0].number > 12 ||
           std::ranges::any_of(periods_,
                               [&](auto& period) { return period.year != periods_[0].year; });
  }

  Times seasons() {
    std::vector<Date> dates;
    for (const WrittenPeriod& period : periods_) dates.push_back(*Date::from({*period.year, 1, 1}));
    file_.warn(
        fmt::format("The file does not say in which month a year such as {} begins, so that one is "
                    "dated {}, and so on.",
                    in_quotes(time_.cells[0].text), dates[0].iso()));
    return dated_times(dates, Unit::year);
  }

  /// From the column of years. Returns whether they are seasons, of which it takes the first years.
  bool take_years() {
    const Cells& years = *time_.years;
    std::size_t seasons = 0;
    std::set<int> short_years;
    for (std::size_t i = 0; i < years.size(); ++i) {
      const std::optional<WrittenPeriod> period = parse_period(years[i].text);
      const bool is_season = period && period->may_be_season;
      std::optional<int> year = is_season ? period->year : year_of_heading(years[i].text);
      if (!year) year = whole_number(years[i].text);
      seasons += is_season;
      if (year && *year >= 0 && *year < 100) short_years.insert(*year);
      const bool is_like_first = i == 0 || (year < 100) == (periods_[0].year < 100);
      if (!year || !(can_be_year(*year) || short_years.contains(*year)) || !is_like_first ||
          (seasons != 0 && seasons != i + 1)) {
        file_.reject(years.position(i),
                     fmt::format("{} in {} is not a year{}", in_quotes(years[i].text),
                                 in_quotes(years.name()), i > 0 ? " like those above it" : ""));
      }
      periods_[i].year = year;
    }
    if (!short_years.empty()) add_centuries(earliest_short_year(short_years));
    return seasons > 0;
  }

  void add_centuries(int earliest) {
    if (!options_.year) {
      file_.reject(time_.years->position(0),
                   fmt::format("the years in {} have no century", in_quotes(time_.years->name())),
                   "give the year of the earliest row, as in " +
                       option("year", std::to_string(earliest + (earliest < 30 ? 2000 : 1900))));
    }
    for (WrittenPeriod& period : periods_)
      period.year = *options_.year + (*period.year - earliest + 100) % 100;
  }

  /// For 2020-03 or 202003 under a heading that does not tell.
  Unit unit_by_numbers() {
    std::set<std::pair<int, int>> all;
    for (const WrittenPeriod& period : periods_) all.emplace(*period.year, period.number);
    const bool turns_after_twelve = std::ranges::any_of(all, [&](auto& period) {
      return period.second == 12 && all.contains({period.first + 1, 1}) &&
             !all.contains({period.first, 14});
    });
    if (turns_after_twelve) return Unit::month;
    const int most = std::ranges::max(periods_, {}, &WrittenPeriod::number).number;
    // 2020-03 is how ISO 8601 writes a month.
    if (most <= 12 && !time_.years && !whole_number(time_.cells[0].text)) return Unit::month;
    if (most <= 12 || (most > 53 && time_.years)) {
      reject_at(0, "could be in weeks or in other units",
                fmt::format("say which with {} or {}", option("time_unit", "week"),
                            option("time_unit", most <= 12 ? "month" : "day")));
    }
    file_.warn(
        fmt::format("The numbers in {} go past 12, so they were read as weeks; {} confirms it.",
                    in_quotes(time_.cells.name()), option("time_unit", "week")));
    return Unit::week;
  }

  /// Whether each season's rows run one way, if seasons begin with the week or month `first`.
  [[nodiscard]] bool is_in_order(int first) const {
    std::set<bool> directions;
    for (std::size_t i = 1; i < periods_.size(); ++i) {
      const int a = periods_[i - 1].number;
      const int b = periods_[i].number;
      if (periods_[i - 1].year == periods_[i].year && a != b)
        directions.insert(std::pair(a < first, a) < std::pair(b < first, b));
    }
    return directions.size() <= 1;
  }

  /// Seasons and financial years begin from April to October. The order of the rows, or a stretch
  /// of the year with none, must show which rows are in the second year.
  void split_seasons() {
    std::set<int> numbers;
    for (const WrittenPeriod& period : periods_) numbers.insert(period.number);
    std::set<int> ordered;
    std::set<int> possible;
    const int earliest = unit_ == Unit::month ? 4 : in_a_year() / 2 + 1;
    for (int first = earliest; first <= in_a_year() * 10 / 13 + 1; ++first) {
      const auto next = numbers.lower_bound(first);
      const int seen_first = next == numbers.end() ? in_a_year() + 2 : *next;
      possible.insert(seen_first);
      if (is_in_order(first)) ordered.insert(seen_first);
    }
    if (!ordered.empty()) possible = ordered;
    if (possible.size() > 1) {
      reject_at(0,
                fmt::format("could be in either year of {}, as nothing shows where a season begins",
                            in_quotes((*time_.years)[0].text)),
                "add a column of calendar years");
    }
    const int first = *possible.begin();
    for (WrittenPeriod& period : periods_) *period.year += period.number < first;
    file_.note(first > in_a_year() + 1
                   ? std::string("Put every row in the second year of its season.")
                   : fmt::format("Put the {}s before number {} in the second year of their season.",
                                 name_of(unit_), first));
  }

  /// Weeks 52, 53, 54 and so on are counted from the start of one year.
  Times run_on() {
    const Weeks system = given_weeks(options_).value_or(Weeks::iso);
    std::vector<Date> dates;
    for (std::size_t i = 0; i < periods_.size(); ++i) {
      const int before = periods_[i].number - 1;
      if (before < 0 || before > 10'000)
        reject_at(i, fmt::format("is not a {} counted from 1", name_of(unit_)));
      const std::optional<Date> first =
          unit_ == Unit::week ? first_day_of_week(*options_.year, 1, system)
                              : Date::from({*options_.year + before / 12, before % 12 + 1, 1});
      if (!first) reject_at(i, "lies past the year 9999");
      dates.push_back(*first + (unit_ == Unit::week ? 7 * before : 0));
    }
    file_.note(fmt::format("Counted on from the start of {} in {}, each dated by its first day.",
                           *options_.year, unit_ == Unit::week ? in_words(system) : "months"));
    return dated_times(dates, unit_);
  }

  /// The year moves on where the numbers begin again, in the direction that most rows run.
  void count_years() {
    int rises = 0;
    for (std::size_t i = 1; i < periods_.size(); ++i) {
      rises += (periods_[i].number > periods_[i - 1].number) -
               (periods_[i].number < periods_[i - 1].number);
    }
    std::vector<int> years(periods_.size());
    std::map<int, std::size_t> first_with;
    bool was_checked = false;
    for (std::size_t i = 0; i < periods_.size(); ++i) {
      const int step = i == 0 ? 0 : periods_[i].number - periods_[i - 1].number;
      const bool turns = 2 * std::abs(step) > in_a_year() &&
                         (rises == 0 || periods_.size() == 2 || (step < 0) == (rises > 0));
      if (i > 0) years[i] = years[i - 1] + (turns ? (step < 0 ? 1 : -1) : 0);
      const std::size_t twin = first_with.emplace(periods_[i].number, i).first->second;
      if (years[twin] != years[i] && !std::exchange(was_checked, true)) check_same_labels(twin, i);
    }
    const auto [earliest, latest] = std::ranges::minmax(years);
    for (std::size_t i = 0; i < periods_.size(); ++i)
      periods_[i].year = *options_.year + years[i] - earliest;
    const auto key = [](const WrittenPeriod& period) {
      return std::pair(period.year, period.number);
    };
    if (latest > earliest && !std::ranges::is_sorted(periods_, {}, key) &&
        !std::ranges::is_sorted(periods_, std::greater(), key)) {
      reject_at(0, "has no year, and the rows are not in an order that shows it",
                "add a column of years");
    }
  }

  /// A week that comes again may be another region's, and not another year's.
  void check_same_labels(std::size_t first, std::size_t again) {
    const SavedRow one = file_.row_at(time_.cells.position(first).line);
    const SavedRow other = file_.row_at(time_.cells.position(again).line);
    for (std::size_t i = 0; i < time_.headings.size(); ++i) {
      if (one.kind(i) != Kind::text || one.text(i) == other.text(i)) continue;
      reject_at(again,
                fmt::format("comes for both {} and {}, which may or may not be in one year",
                            in_quotes(one.text(i)), in_quotes(other.text(i))),
                "keep the rows of one kind, as in " +
                    file_.format().where_option(time_.headings[i], one.text(i)) +
                    ", or add a column of years");
    }
  }

  /// Some files give a whole winter the year in which it began.
  void check_years_turn() {
    std::set<std::pair<int, int>> seen;
    std::optional<std::size_t> turn;
    for (std::size_t i = 0; i < periods_.size(); ++i) {
      if (!seen.emplace(*periods_[i].year, periods_[i].number).second) return;
      if (!turn && i > 1 && periods_[i].year == periods_[i - 1].year && periods_[i].number == 1 &&
          periods_[i - 1].number >= in_a_year() &&
          periods_[i - 2].number == periods_[i - 1].number - 1)
        turn = i;
    }
    if (!turn) return;
    reject_at(*turn,
              fmt::format("follows {} in the same year, {}", in_quotes(time_.cells[*turn - 1].text),
                          *periods_[*turn].year),
              "if that is the year of a season, write it as in 2019/20; if it is the calendar "
              "year, sort the rows");
  }

  /// The first row that is no week of this system.
  [[nodiscard]] std::optional<std::size_t> first_misfit(Weeks system) const {
    for (std::size_t i = 0; i < periods_.size(); ++i) {
      if (!first_day_of_week(*periods_[i].year, periods_[i].number, system)) return i;
    }
    return {};
  }

  [[noreturn]] void reject_week(std::size_t i, Weeks system) {
    const auto [year, week] = std::pair(*periods_[i].year, periods_[i].number);
    if (week != 53) reject_at(i, "is not a week: they are numbered from 1 to 53");
    const Weeks other = system == Weeks::iso ? Weeks::cdc : Weeks::iso;
    if (!first_day_of_week(year, week, other)) {
      reject_at(i, fmt::format("is not a week: {} has 52, by both ISO and the CDC", year),
                "correct its year, or give the first day of each week as a date");
    }
    reject_at(i, fmt::format("is not a week: {} has 52 {}", year, in_words(system)),
              first_misfit(other)
                  ? "the file mixes two ways to number weeks; keep the years of one, or give dates"
                  : "give " + option("weeks", other == Weeks::iso ? "iso" : "cdc"));
  }

  Weeks find_system() {
    const std::string heading = folded(time_.cells.name());
    const bool names_cdc = heading.find("mmwr") != std::string::npos || has_word(heading, {"cdc"});
    const std::optional<std::size_t> not_iso = first_misfit(Weeks::iso);
    const std::optional<std::size_t> not_cdc = first_misfit(Weeks::cdc);
    if (not_iso && not_cdc)
      reject_week(std::max(*not_iso, *not_cdc), *not_iso > *not_cdc ? Weeks::iso : Weeks::cdc);
    const Weeks system = not_iso || (names_cdc && !not_cdc) ? Weeks::cdc : Weeks::iso;
    if (not_iso || not_cdc) {
      file_.note(fmt::format("Read {}, as only they give {} a week 53.", in_words(system),
                             *periods_[not_iso ? *not_iso : *not_cdc].year));
    } else if (names_cdc || heading.starts_with("iso")) {
      file_.note(fmt::format("Read {}, as the heading says.", in_words(system)));
    } else {
      file_.note(fmt::format("Read {}; for the CDC's, which begin on Sunday, give {}.",
                             in_words(system), option("weeks", "cdc")));
      warn_of_skipped_week();
    }
    return system;
  }

  void warn_of_skipped_week() {
    std::set<std::pair<int, int>> all;
    for (const WrittenPeriod& period : periods_) all.emplace(*period.year, period.number);
    for (const auto& [year, week] : all) {
      if (week != 52 || !all.contains({year + 1, 1}) || all.contains({year, 53})) continue;
      if (!first_day_of_week(year, 53, Weeks::iso) || first_day_of_week(year, 53, Weeks::cdc))
        continue;
      return file_.warn(
          fmt::format("There is no row for ISO week 53 of {}. The CDC has no such week, so the "
                      "file may need {}.",
                      year, option("weeks", "cdc")));
    }
  }

  std::vector<Date> weeks() {
    const std::optional<Weeks> given = given_weeks(options_);
    const Weeks system = given ? *given : find_system();
    if (const std::optional<std::size_t> misfit = first_misfit(system))
      reject_week(*misfit, system);
    std::vector<Date> dates;
    for (const WrittenPeriod& period : periods_)
      dates.push_back(*first_day_of_week(*period.year, period.number, system));
    file_.describe("Dated each week by its first day.");
    return dates;
  }

  std::vector<Date> months_or_days() {
    std::vector<Date> dates;
    for (std::size_t i = 0; i < periods_.size(); ++i) {
      const auto [year, number] = std::pair(*periods_[i].year, periods_[i].number);
      std::optional<Date> date = Date::from({year, unit_ == Unit::month ? number : 1, 1});
      if (date && unit_ == Unit::day) date = *date + (number - 1);
      if (!date || date->calendar().year != year)
        reject_at(i, fmt::format("is not a date: {} has no {} {}", year, name_of(unit_), number));
      dates.push_back(*date);
    }
    file_.describe(unit_ == Unit::month ? "Dated each month by its first day."
                                        : "Counted the days from 1 January of each year.");
    return dates;
  }

  File& file_;
  const TimeCells& time_;
  const SeriesOptions& options_;
  std::vector<WrittenPeriod> periods_;
  Unit unit_ = Unit::week;
};

}  // namespace

std::optional<Weeks> given_weeks(const SeriesOptions& options) {
  const std::string name = lower_case(options.weeks);
  if (name.empty()) return {};
  if (name != "iso" && name != "cdc")
    reject(fmt::format("the weeks are iso or cdc, not {}", in_quotes(options.weeks)));
  return name == "iso" ? Weeks::iso : Weeks::cdc;
}

Times date_periods(File& file, const TimeCells& time, std::vector<WrittenPeriod> periods,
                   std::optional<Unit> unit, const SeriesOptions& options) {
  return PeriodReader(file, time, std::move(periods), options).read(unit);
}

}  // namespace episteer::table
