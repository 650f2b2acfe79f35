#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "expr/parse/syntax.hpp"
#include "fit/options.hpp"
#include "fit/result.hpp"
#include "model/model.hpp"
#include "table/series.hpp"

namespace episteer::fit {

using model::Entry;

/// One line of [fit.series].
struct SeriesSetting {
  std::string name;
  SourceLocation place;
  Entry column;  ///< A column, or arithmetic on columns. By default it is the name.
  Entry expression;
  Loss loss = Loss::squares;
  std::optional<Entry> weight;
};

/// How far back from its row a `new(...)` reaches.
struct Period {
  enum class Kind { commonest, fixed, months, since_previous };

  Kind kind = Kind::commonest;
  double length = 0;
  TimeUnit unit = TimeUnit::day;  ///< Of a fixed length.
};

struct ChangeSetting {
  Entry name;
  Vector times;  ///< Ascending.
  bool linear = false;
};

/// A table of data, and the rows of it that some of the series use.
struct Source {
  std::vector<std::size_t> series;
  std::optional<Entry> data;
  bool data_from_options = false;
  bool has_own_file = false;                   ///< The series name it, and not the fit.
  std::string publisher;                       ///< Where to get the file.
  table::SeriesOptions reading;                ///< All but its columns.
  std::vector<std::string> inherited_columns;  ///< The fit's keys name these, for another file.
  double from = -HUGE_VAL;
  double to = HUGE_VAL;
  Vector excluded;
  Period period;
};

/// One fit's table, checked as far as that is possible without its data.
struct Settings {
  model::Model model;  ///< Under the fit's scenario.
  std::string name;
  std::string title;
  std::string scenario;

  std::vector<SeriesSetting> series;
  std::vector<Source> sources;  ///< Each series is in one of them.

  std::vector<Entry> estimate;
  std::vector<ChangeSetting> changes;
  std::vector<Entry> written_times;  ///< Of `from`, `to`, `exclude` and `changes`.
  Entry priors;
  SourceLocation place;
};

Settings read_settings(const model::Model& model, const Options& options);

/// Opens the data file; empty if that is not at hand. A pipe must be opened only once.
std::function<table::Input()> locate_data(const Settings& settings, const Source& source);

}  // namespace episteer::fit
