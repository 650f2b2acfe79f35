#include "fit/data/observations.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/limits.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "expr/walk.hpp"
#include "fit/data/columns.hpp"
#include "fit/limits.hpp"

namespace episteer::fit {
namespace {

constexpr double rounding = 1e-8;  ///< Sums of fractional times may be off by this many days.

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
        columns_(read_columns(settings)),
        dates_(model_times(settings, columns_)),
        times_(dates_),
        first_(std::ranges::lower_bound(dates_, settings.from) - dates_.begin()),
        end_(std::ranges::upper_bound(dates_, settings.to) - dates_.begin()),
        kept_{.file = columns_.file,
              .warnings = columns_.table.warnings,
              .notes = columns_.table.notes} {
    for (const SeriesSetting& series : settings.series) {
      kept_.names.push_back(series.name);
      tallies_.push_back({uses(settings.model, series.expression, is_new)});
    }
    move_counts_to_ends();
    choose_period();
  }

  Observations select() && {
    for (std::size_t row = first_; row < end_; ++row) take_row(row);
    for (std::size_t k = 0; k < tallies_.size(); ++k) require_points(k);
    write_notes();
    return std::move(kept_);
  }

 private:
  struct Tally {
    bool over_period;
    std::size_t kept = 0;
    std::size_t empty = 0;
    std::size_t uncovered = 0;
  };

  /// A count for a week, a month or a year is complete only when that is over.
  void move_counts_to_ends() {
    const auto counts = [&](const SeriesSetting& series) {
      return uses(settings_.model, series.expression, is_count);
    };
    const table::Unit unit = columns_.table.unit;
    if (unit == table::Unit::day || std::ranges::none_of(settings_.series, counts)) return;
    const std::optional<Date> start = settings_.model.start;
    for (double& time : times_) time = shifted(time, length_of(unit), 1, start);
    kept_.notes.push_back(fmt::format(
        "A count is complete when its period ends, so the row dated {} is fitted at {}, and so on.",
        time_text(start, dates_.front()), time_text(start, times_.front())));
  }

  void choose_period() {
    const std::span<const double> all(times_);
    const std::optional<Date> start = columns_.table.dated ? settings_.model.start : std::nullopt;
    kept_.spacing =
        commonest_spacing(end_ > first_ + 1 ? all.subspan(first_, end_ - first_) : all, start);
    period_ = settings_.period;
    if (period_.kind == Period::Kind::months && !settings_.model.start) {
      reject(settings_.place, "a period of a month needs the model's start date");
    }
    if (period_.kind == Period::Kind::days || period_.kind == Period::Kind::months) {
      kept_.spacing = period_;
    } else if (period_.kind == Period::Kind::commonest) {
      // The difference of a running total spans whatever gap lies before its row.
      const bool differenced =
          settings_.reading.difference_all || !settings_.reading.difference.empty();
      const table::Unit unit = columns_.table.unit;
      const Period usual = unit == table::Unit::year ? length_of(unit) : kept_.spacing;
      period_ = differenced ? Period{Period::Kind::since_previous} : usual;
    }
  }

  [[nodiscard]] double period_start(std::size_t row) const {
    if (period_.kind == Period::Kind::since_previous) return row > 0 ? times_[row - 1] : -HUGE_VAL;
    return shifted(times_[row], period_, -1, settings_.model.start);
  }

  void take_row(std::size_t row) {
    checkpoint();
    if (std::ranges::count(settings_.excluded, dates_[row]) > 0) {
      ++excluded_;
    } else if (times_[row] < 0) {
      ++before_start_;
    } else if (times_[row] > episteer::limits::days) {
      reject_cell(row, 0, "lies past the longest run", "times are days since the model's start");
    } else {
      const std::size_t points_before = kept_.points.size();
      for (std::size_t k = 0; k < tallies_.size(); ++k) take_cell(row, k);
      if (kept_.points.size() == points_before) return;
      kept_.timeline.times.push_back(times_[row]);
      kept_.timeline.period_starts.push_back(std::max(period_start(row), 0.0));
    }
  }

  void take_cell(std::size_t row, std::size_t series) {
    Tally& tally = tallies_[series];
    const double value = columns_.table.columns[series].values[row];
    const double weight = columns_.weights[series][row];
    if (!std::isfinite(value) || std::isnan(weight) || weight == 0) {
      ++tally.empty;
    } else if (tally.over_period && period_start(row) < -rounding) {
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
           fmt::format("'{}' in row {} ({}) {}", kept_.names[series], line,
                       time_text(settings_.model.start, dates_[row]), cause),
           hint);
  }

  void require_points(std::size_t series) const {
    if (tallies_[series].kept > 0) return;
    const std::optional<Date> start = settings_.model.start;
    reject(settings_.series[series].place,
           fmt::format("no value of '{}' is left to fit", kept_.names[series]),
           fmt::format("the rows run from {} to {}, and the model starts on {}; check start, from, "
                       "to and where",
                       time_text(start, dates_.front()), time_text(start, dates_.back()),
                       time_text(start, 0)));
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
    const bool is_daily = period_.kind == Period::Kind::days && period_.length == 1;
    if (!is_daily && std::ranges::any_of(tallies_, &Tally::over_period)) {
      kept_.notes.push_back(fmt::format("Each new(...) counts over {}.", in_words(period_)));
    }
  }

  const Settings& settings_;
  Columns columns_;
  Vector dates_;  ///< `from`, `to` and `exclude` know the rows by these.
  Vector times_;  ///< The model is compared with the rows at these.
  std::size_t first_;
  std::size_t end_;
  Period period_;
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
  const std::size_t rows = std::ranges::upper_bound(timeline.times, time) - timeline.times.begin();
  early.timeline.times.resize(rows);
  early.timeline.period_starts.resize(rows);
  std::erase_if(early.points, [&](const DataPoint& point) { return point.row >= rows; });
  return early;
}

Timeline Observations::continued(double days, std::optional<Date> start) const {
  if (days == 0) return {};
  const double last = timeline.times.back();
  Timeline future;
  for (int k = 1; k == 1 || shifted(last, spacing, k, start) <= last + days + rounding; ++k) {
    if (future.times.size() == limits::forecast_rows) {
      reject(fmt::format("the forecast has more than the limit of {} rows", limits::forecast_rows));
    }
    future.period_starts.push_back(shifted(last, spacing, k - 1, start));
    future.times.push_back(shifted(last, spacing, k, start));
  }
  return future;
}

}  // namespace episteer::fit
