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
  Entry expression;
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

/// One fit's table, checked as far as that is possible without its data.
struct Settings {
  model::Model model;  ///< Under the fit's scenario.
  std::string name;
  std::string title;
  std::string scenario;

  std::optional<Entry> data;
  bool data_from_options = false;
  std::string source;
  table::SeriesOptions reading;  ///< All but its columns.
  double from = -HUGE_VAL;
  double to = HUGE_VAL;
  Vector excluded;
  Period period;
  std::vector<SeriesSetting> series;

  Loss loss = Loss::squares;
  std::vector<Entry> estimate;
  std::vector<ChangeSetting> changes;
  std::vector<Entry> written_times;  ///< Of `from`, `to`, `exclude` and `changes`.
  Entry priors;
  SourceLocation place;
};

Settings read_settings(const model::Model& model, const Options& options);

/// Opens the data file; empty if that is not at hand. A pipe must be opened only once.
std::function<table::Input()> locate_data(const Settings& settings);

}  // namespace episteer::fit
