#include "fit/data/observations.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "fit/data/time_alignment.hpp"
#include "fit/limits.hpp"

namespace episteer::fit {
namespace {

constexpr double rounding = 1e-8;  ///< Sums of fractional times may be off by this much.

bool is_new(expr::Op op) { return op == expr::Op::per_period; }
bool is_count(expr::Op op) { return is_new(op) || op == expr::Op::cumulative; }

bool uses(const model::Model& model, const Entry& expression, bool (*is_wanted)(expr::Op)) {
  expr::Graph graph = model.graph;
  const expr::Node node = model.scalar(graph, expression);
  return expr::uses(graph, node, is_wanted);
}

/// Picks the cells that the fit can use, and keeps count of the others.
class Selection {
 public:
  explicit Selection(const Settings& settings)
      : settings_(settings),
        axis_(settings.model.axis),
        columns_(read_columns(settings)),
        rows_(row_times(settings, columns_)),
        dates_(times_of(rows_.counts)),
        times_(dates_),
        first_(std::ranges::lower_bound(dates_, settings.from) - dates_.begin()),
        end_(std::ranges::upper_bound(dates_, settings.to) - dates_.begin()),
        earliest_(settings.model.free_start ? -episteer::limits::duration : 0),
        kept_{.file = columns_.file,
              .warnings = columns_.table.warnings,
              .notes = columns_.table.notes} {
    add_distinct(kept_.warnings, rows_.warnings);
    add_distinct(kept_.notes, rows_.notes);
    for (const SeriesSetting& series : settings.series) {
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
    check_reach(settings_, columns_, kept_.timeline);
    write_notes();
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
    if (columns_.table.dated || !uses_periods() || settings_.period.kind != Period::Kind::commonest)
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
    if (!rows_.named_period || std::ranges::none_of(settings_.series, counts)) return;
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
    kept_.spacing = commonest;
    period_ = settings_.period;
    if (period_.kind == Period::Kind::months && !axis_.start) {
      reject(settings_.place, "a period of a month needs the model's start date");
    }
    if (period_.kind == Period::Kind::fixed || period_.kind == Period::Kind::months) {
      kept_.spacing = period_;
    }
    if (period_.kind != Period::Kind::commonest) return;
    // The difference of a running total spans whatever gap lies before its row.
    const bool differenced =
        settings_.reading.difference_all || !settings_.reading.difference.empty();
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
    if (std::ranges::count(settings_.excluded, dates_[row]) > 0) {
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
      kept_.timeline.times.push_back(times_[row]);
      kept_.timeline.period_starts.push_back(std::max(period_start(row), earliest_));
    }
  }

  [[nodiscard]] bool is_uncovered(std::size_t row, const Tally& tally) const {
    if (tally.over_period) return period_start(row) < earliest_ - rounding;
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
    if (value < 0 && settings_.loss != Loss::squares) {
      reject_cell(row, series,
                  fmt::format("is {}, but the {} loss cannot take a negative number",
                              rounded(value, 12), name_of(settings_.loss)),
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

  void require_points(std::size_t series) const {
    if (tallies_[series].kept > 0) return;

    reject(settings_.series[series].place,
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
  const TimeAxis& axis_;
  Columns columns_;
  RowTimes rows_;
  Vector dates_;  ///< `from`, `to` and `exclude` know the rows by these.
  Vector times_;  ///< The model is compared with the rows at these.
  std::size_t first_;
  std::size_t end_;
  double earliest_;  ///< A start that is estimated may move to before any row.
  Period period_;
  bool counts_own_part_ = false;  ///< Each row counts over its quarter or fortnight.
  Observations kept_;
  std::vector<Tally> tallies_;
  std::size_t before_start_ = 0;
  std::size_t excluded_ = 0;
};

}  // namespace

Observations read_observations(const Settings& settings) { return Selection(settings).select(); }

Vector Observations::column(std::size_t series, double DataPoint::*field) const {
  Vector values(timeline.times.size(), NAN);
  for (const DataPoint& point : points) {
    if (point.series == series) values[point.row] = point.*field;
  }
  return values;
}

Observations Observations::until(double time) const {
  Observations early = *this;
  const std::size_t rows =
      std::ranges::upper_bound(timeline.times, time + rounding) - timeline.times.begin();
  early.timeline.times.resize(rows);
  early.timeline.period_starts.resize(rows);
  std::erase_if(early.points, [&](const DataPoint& point) { return point.row >= rows; });
  return early;
}

Timeline Observations::continued(double span, const TimeAxis& axis) const {
  if (span == 0) return {};
  const double last = timeline.times.back();
  Timeline future;
  for (int k = 1; k == 1 || shifted(last, spacing, k, axis) <= last + span + rounding; ++k) {
    if (future.times.size() == limits::forecast_rows) {
      reject(fmt::format("the forecast has more than the limit of {} rows", limits::forecast_rows));
    }
    future.period_starts.push_back(shifted(last, spacing, k - 1, axis));
    future.times.push_back(shifted(last, spacing, k, axis));
  }
  return future;
}

}  // namespace episteer::fit
