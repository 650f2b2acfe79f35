#include "fit/data/observations.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/lists.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "fit/data/time_alignment.hpp"
#include "fit/limits.hpp"

namespace episteer::fit {
namespace {

bool is_new(expr::Op op) { return op == expr::Op::per_period; }
bool is_count(expr::Op op) { return is_new(op) || op == expr::Op::cumulative; }

bool uses(const model::Model& model, const Entry& expression, bool (*is_wanted)(expr::Op)) {
  expr::Graph graph = model.graph;
  const expr::Node node = model.scalar(graph, expression);
  return expr::uses(graph, node, is_wanted);
}

/// Picks the cells of one source that the fit can use, and keeps count of the others.
class Selection {
 public:
  Selection(const Settings& settings, const Source& source, const table::Input& input)
      : settings_(settings),
        source_(source),
        series_(mapped(source.series, [&](std::size_t k) { return settings.series[k]; })),
        axis_(settings.model.axis),
        columns_(read_columns(settings, source, input)),
        rows_(row_times(settings, source.reading, columns_)),
        dates_(times_of(rows_.counts)),
        times_(dates_),
        first_(std::ranges::lower_bound(dates_, source.from) - dates_.begin()),
        end_(std::ranges::upper_bound(dates_, source.to) - dates_.begin()),
        earliest_(settings.model.free_start ? -episteer::limits::duration : 0),
        kept_{.warnings = columns_.table.warnings, .notes = columns_.table.notes} {
    add_distinct(kept_.warnings, rows_.warnings);
    add_distinct(kept_.notes, rows_.notes);
    for (const SeriesSetting& series : series_) {
      kept_.names.push_back(series.name);
      tallies_.push_back({uses(settings.model, series.expression, is_new),
                          uses(settings.model, series.expression, is_count)});
    }
    undo_rounding();
    move_counts_to_ends();
    choose_period();
  }

  Observations select() && {
    for (std::size_t row = first_; row < end_; ++row) take_row(row);
    for (std::size_t k = 0; k < tallies_.size(); ++k) require_points(k);
    check_reach(settings_, source_.reading, columns_, kept_.timeline);
    write_notes();
    kept_.reporting.assign(tallies_.size(),
                           {columns_.file, spacing_, kept_.counted_period.has_value()});
    return std::move(kept_);
  }

 private:
  struct Tally {
    bool over_period;
    bool counts;
    std::size_t kept = 0;
    std::size_t empty = 0;
    std::size_t uncovered = 0;
  };

  [[nodiscard]] Vector times_of(Vector counts) const {
    for (double& count : counts) count = axis_.time_at(count, rows_.unit);
    return counts;
  }

  [[nodiscard]] bool uses_periods() const {
    return std::ranges::any_of(tallies_, &Tally::over_period);
  }

  /// An error in a time is a far larger share of a gap, and so of what is counted over it.
  void undo_rounding() {
    if (columns_.table.dated || !uses_periods() || source_.period.kind != Period::Kind::commonest)
      return;
    const Vector& written = columns_.table.times;
    std::optional<Vector> even = before_rounding(written);
    if (!even) return;
    for (double& number : *even) number += rows_.counts.front() - written.front();
    times_ = times_of(*std::move(even));
    kept_.notes.push_back(
        fmt::format("The numbers in '{}' are even steps that were rounded, so the rows are fitted "
                    "at the even steps.",
                    columns_.table.time_name));
  }

  /// A count for a week, a month or a year is complete only when that is over.
  void move_counts_to_ends() {
    const auto counts = [&](const SeriesSetting& series) {
      return uses(settings_.model, series.expression, is_count);
    };
    if (!rows_.named_period || std::ranges::none_of(series_, counts)) return;
    kept_.counted_period = rows_.named_period;
    kept_.counts_units = columns_.table.parts_of_year == 0;
    for (std::size_t row = 0; row < times_.size(); ++row) {
      const double end = columns_.table.next_time(columns_.table.times[row]);
      times_[row] = axis_.time_of(Date{static_cast<int>(end)});
    }
    kept_.notes.push_back(fmt::format(
        "A count is complete when its period ends, so the row dated {} is fitted at {}, and so on.",
        axis_.text(dates_.front()), axis_.text(times_.front())));
  }

  [[nodiscard]] Spacing spacing() const {
    const std::span<const double> all(times_);
    Vector counts;
    for (const double time : end_ > first_ + 1 ? all.subspan(first_, end_ - first_) : all) {
      counts.push_back(axis_.count_at(time, rows_.unit));
    }
    return spacing_of(counts, rows_.unit, columns_.table.dated ? axis_.start : std::nullopt);
  }

  void choose_period() {
    const auto [commonest, regular] = spacing();
    spacing_ = commonest;
    period_ = source_.period;
    if (period_.kind == Period::Kind::months && !axis_.start) {
      reject(settings_.place, "a period of a month needs the model's start date");
    }
    if (period_.kind == Period::Kind::fixed || period_.kind == Period::Kind::months) {
      spacing_ = period_;
    }
    if (period_.kind != Period::Kind::commonest) return;
    // The difference of a running total spans whatever gap lies before its row.
    const bool differenced = source_.reading.difference_all || !source_.reading.difference.empty();
    const bool names_years = rows_.named_period == TimeUnit::year;
    counts_own_part_ = !differenced && columns_.table.parts_of_year > 0;
    if (differenced || (!regular && !names_years)) {
      period_ = {Period::Kind::since_previous};
    } else {
      period_ = names_years ? length_of(TimeUnit::year) : commonest;
    }
  }

  [[nodiscard]] double period_start(std::size_t row) const {
    if (counts_own_part_) return dates_[row];
    if (period_.kind == Period::Kind::since_previous) return row > 0 ? times_[row - 1] : -HUGE_VAL;
    return shifted(times_[row], period_, -1, axis_);
  }

  void take_row(std::size_t row) {
    checkpoint();
    if (std::ranges::count(source_.excluded, dates_[row]) > 0) {
      ++excluded_;
    } else if (times_[row] < earliest_) {
      ++before_start_;
    } else if (times_[row] > episteer::limits::duration) {
      reject_cell(row, 0, "lies past the longest run",
                  fmt::format("times are {}s since the model's start", axis_.word()));
    } else {
      const std::size_t points_before = kept_.points.size();
      for (std::size_t k = 0; k < tallies_.size(); ++k) take_cell(row, k);
      if (kept_.points.size() == points_before) return;
      if (kept_.points.size() > limits::observations) reject_length(row);
      kept_.timeline.times.push_back(times_[row]);
      kept_.timeline.period_starts.push_back(std::max(period_start(row), earliest_));
    }
  }

  [[nodiscard]] bool is_uncovered(std::size_t row, const Tally& tally) const {
    if (tally.over_period) return period_start(row) < earliest_ - time_rounding;
    // A total for a period that ends at t = 0 must not hold the events there, as the run's does.
    return tally.counts && kept_.counted_period && !settings_.model.events.empty() &&
           times_[row] == earliest_;
  }

  void take_cell(std::size_t row, std::size_t series) {
    Tally& tally = tallies_[series];
    const double value = columns_.table.columns[series].values[row];
    const double weight = columns_.weights[series][row];
    if (!std::isfinite(value) || std::isnan(weight) || weight == 0) {
      ++tally.empty;
    } else if (is_uncovered(row, tally)) {
      ++tally.uncovered;
    } else {
      check_cell(row, series, value, weight);
      kept_.points.push_back({kept_.timeline.times.size(), series, value, weight});
      ++tally.kept;
    }
  }

  void check_cell(std::size_t row, std::size_t series, double value, double weight) const {
    if (weight < 0 || std::isinf(weight)) {
      reject_cell(row, series, "has the weight " + rounded(weight),
                  "a weight must be finite and not negative");
    }
    const Loss loss = series_[series].loss;
    if (value < 0 && loss != Loss::squares) {
      reject_cell(row, series,
                  fmt::format("is {}, but the {} loss cannot take a negative number",
                              rounded(value, 12), name_of(loss)),
                  fmt::format("if it corrects an earlier count, add exclude = [{}] to the fit; or "
                              "use loss = \"squares\"",
                              columns_.table.time_text(row)));
    }
  }

  [[noreturn]] void reject_cell(std::size_t row, std::size_t series, const std::string& cause,
                                const std::string& hint) const {
    const int line = columns_.table.lines[row];
    reject(SourceLocation::in_line(columns_.file, "", line, 0),
           fmt::format("'{}' in row {} ({}) {}", kept_.names[series], line, axis_.text(dates_[row]),
                       cause),
           hint);
  }

  [[noreturn]] void reject_length(std::size_t row) const {
    reject(settings_.place,
           fmt::format("this fit is too large: it passes the limit of {} observations at {} of {}",
                       limits::observations, axis_.text(dates_[row]), columns_.file),
           "keep fewer rows, with from, to or where");
  }

  void require_points(std::size_t series) const {
    if (tallies_[series].kept > 0) return;

    reject(series_[series].place,
           fmt::format("no value of '{}' is left to fit", kept_.names[series]),
           fmt::format("the rows run from {} to {}, and the model starts {}; check start, from, "
                       "to and where",
                       axis_.text(dates_.front()), axis_.text(dates_.back()), axis_.on(0)));
  }

  void note_left_out(std::size_t count, std::string_view noun, const std::string& which) {
    if (count > 0)
      kept_.notes.push_back(fmt::format("Left out {} {}.", counted(count, noun), which));
  }

  void write_notes() {
    note_left_out(before_start_, "row", "from before the model's start");
    note_left_out(excluded_, "row", "that 'exclude' names");
    for (std::size_t k = 0; k < tallies_.size(); ++k) {
      const std::string of = fmt::format("of '{}'", kept_.names[k]);
      note_left_out(tallies_[k].empty, "empty cell", of);
      note_left_out(tallies_[k].uncovered, "value",
                    of + " whose reporting period the model does not cover from its beginning");
    }
    const bool is_daily = period_.kind == Period::Kind::fixed && period_.length == 1 &&
                          period_.unit == TimeUnit::day && axis_.counts_days();
    if (!is_daily && uses_periods()) {
      kept_.notes.push_back(fmt::format(
          "Each new(...) counts over {}.",
          counts_own_part_ ? "the part of the year that its row names" : in_words(period_, axis_)));
    }
  }

  const Settings& settings_;
  const Source& source_;
  std::vector<SeriesSetting> series_;
  const TimeAxis& axis_;
  Columns columns_;
  RowTimes rows_;
  Vector dates_;  ///< `from`, `to` and `exclude` know the rows by these.
  Vector times_;  ///< The model is compared with the rows at these.
  std::size_t first_;
  std::size_t end_;
  double earliest_;  ///< A start that is estimated may move to before any row.
  Period period_;
  Period spacing_;
  bool counts_own_part_ = false;  ///< Each row counts over its quarter or fortnight.
  Observations kept_;
  std::vector<Tally> tallies_;
  std::size_t before_start_ = 0;
  std::size_t excluded_ = 0;
};

/// What is said of a part of the data names its series, unless it is said of every part.
std::vector<std::string> remarks_on(const std::vector<Observations>& parts,
                                    std::vector<std::string> Observations::*remarks) {
  std::vector<std::string> all;
  for (const Observations& part : parts) {
    const auto quoted =
        mapped(part.names, [](const std::string& name) { return "'" + name + "'"; });
    for (const std::string& remark : part.*remarks) {
      const bool is_clear =
          std::ranges::any_of(quoted,
                              [&](const auto& name) { return remark.find(name) != remark.npos; }) ||
          std::ranges::all_of(parts, [&](const Observations& other) {
            return std::ranges::count(other.*remarks, remark) > 0;
          });
      add_once(all, is_clear ? remark : fmt::format("For {}: {}", list_in_words(quoted), remark));
    }
  }
  return all;
}

/// Puts parts that were read apart on one timeline, with the series in the order of `names`.
Observations combined(const std::vector<Observations>& parts,
                      const std::vector<std::string>& names) {
  Observations all{.names = names,
                   .reporting = std::vector<Reporting>(names.size()),
                   .counted_period = parts.front().counted_period,
                   .counts_units = std::ranges::all_of(parts, &Observations::counts_units),
                   .warnings = remarks_on(parts, &Observations::warnings),
                   .notes = remarks_on(parts, &Observations::notes)};
  const auto index_of = [&](const std::string& name) -> std::size_t {
    return std::ranges::find(names, name) - names.begin();
  };
  std::vector<Timeline> timelines(names.size());
  for (const Observations& part : parts) {
    if (part.counted_period != all.counted_period) all.counted_period.reset();
    for (const std::size_t k : mapped(part.names, index_of)) {
      timelines[k] = part.timeline;
      all.reporting[k] = part.reporting.front();
    }
  }
  all.timeline = merged(timelines);
  for (const Observations& part : parts) {
    const std::vector<std::size_t> series = mapped(part.names, index_of);
    for (const DataPoint& point : part.points) {
      all.points.push_back({all.timeline.rows_until(part.timeline.times[point.row]) - 1,
                            series[point.series], point.value, point.weight});
    }
  }
  std::ranges::sort(all.points, {},
                    [](const DataPoint& at) { return std::pair(at.row, at.series); });
  return all;
}

/// The rows that follow one at the time `from`, as far as they lie within `span` after `last`.
Timeline going_on(double from, const Period& spacing, double last, double span,
                  const TimeAxis& axis) {
  Timeline future;
  for (int k = 1;; ++k) {
    checkpoint();
    const double time = shifted(from, spacing, k, axis);
    if (time <= last + time_rounding && from < last) continue;
    if (!future.times.empty() && time > last + span + time_rounding) return future;
    if (future.times.size() == limits::forecast_rows) {
      reject(fmt::format("the forecast has more than the limit of {} rows", limits::forecast_rows));
    }
    future.period_starts.push_back(shifted(from, spacing, k - 1, axis));
    future.times.push_back(time);
  }
}

}  // namespace

Observations read_observations(const Settings& settings) {
  std::map<std::string, table::Input> opened;  // A pipe can be read only once.
  std::vector<Observations> parts;
  for (const Source& source : settings.sources) {
    const std::string name = source.data ? source.data->as_text() : "";
    if (!opened.contains(name)) opened[name] = require_data(settings, source);
    parts.push_back(Selection(settings, source, opened[name]).select());
  }
  if (parts.size() == 1) return std::move(parts.front());
  return combined(parts, mapped(settings.series, &SeriesSetting::name));
}

Vector Observations::column(std::size_t series, double DataPoint::*field) const {
  Vector values(timeline.times.size(), NAN);
  for (const DataPoint& point : points) {
    if (point.series == series) values[point.row] = point.*field;
  }
  return values;
}

Observations Observations::until(double time) const {
  Observations early = *this;
  const std::size_t rows = timeline.rows_until(time);
  early.timeline = timeline.with_rows(0, rows);
  std::erase_if(early.points, [&](const DataPoint& point) { return point.row >= rows; });
  return early;
}

Observations Observations::with_points(const std::function<bool(const DataPoint&)>& is_kept) const {
  Observations some = *this;
  std::erase_if(some.points, std::not_fn(is_kept));
  std::vector<std::size_t> rows;
  for (DataPoint& point : some.points) {
    if (rows.empty() || rows.back() != point.row) rows.push_back(point.row);
    point.row = rows.size() - 1;
  }
  some.timeline = timeline.with_rows(rows);
  return some;
}

Timeline Observations::continued(double span, const TimeAxis& axis) const {
  if (span == 0) return {};
  std::vector<Timeline> futures;
  for (std::size_t k = 0; k < names.size(); ++k) {
    std::size_t row = timeline.times.size() - 1;
    while (!timeline.has_row(row, k)) --row;
    futures.push_back(
        going_on(timeline.times[row], reporting[k].spacing, timeline.times.back(), span, axis));
  }
  return merged(futures);
}

}  // namespace episteer::fit
