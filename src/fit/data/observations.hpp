#pragma once

#include <functional>

#include "fit/data/periods.hpp"

namespace episteer::fit {

/// One number that the model must explain.
struct DataPoint {
  std::size_t row;
  std::size_t series;
  double value;
  double weight;
};

/// Where one series' rows come from.
struct Reporting {
  std::string file;
  Period spacing;              ///< The days or months by which the rows would go on.
  bool names_periods = false;  ///< Each row is a count for a week, a month or a year.
};

/// The rows of the data that the fit uses, with times in days since the model's start.
struct Observations {
  Timeline timeline;
  std::vector<std::string> names;
  std::vector<Reporting> reporting;  ///< One for each series.
  std::vector<DataPoint> points;     ///< They are in the order of their rows.
  /// Set if every row names such a period, and is fitted at the end of it.
  std::optional<TimeUnit> counted_period;
  bool counts_units = false;  ///< Those periods last one unit each, unlike quarters and fortnights.
  std::vector<std::string> warnings;
  std::vector<std::string> notes;

  /// Returns a value for each row, which is NaN where the series has no point.
  [[nodiscard]] Vector column(std::size_t series,
                              double DataPoint::*field = &DataPoint::value) const;
  /// The rows up to this time.
  [[nodiscard]] Observations until(double time) const;
  /// Has only these points, and the rows that hold any of them.
  [[nodiscard]] Observations with_points(
      const std::function<bool(const DataPoint&)>& is_kept) const;
  /// The rows that would follow the last one within this span; at least one, unless the span
  /// is 0.
  [[nodiscard]] Timeline continued(double span, const TimeAxis& axis) const;
};

/// Rejects data that leave a series without a point, or that the loss cannot take.
Observations read_observations(const Settings& settings);

}  // namespace episteer::fit
