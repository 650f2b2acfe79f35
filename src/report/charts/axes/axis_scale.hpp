#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "report/chart.hpp"

namespace episteer::report {

/// The range of the finite values that an axis must show.
struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double least_positive = HUGE_VAL;

  static Extent of(std::span<const double> values) { return Extent().include(values); }
  void include(double value);
  Extent& include(std::span<const double> values);
  [[nodiscard]] bool is_empty() const { return low > high; }
};

struct Tick {
  double value = 0;
  std::string label;
  std::string year;  ///< It stands under a date, where the year is new.
};

/// How the ends of an axis relate to the data.
enum class Ends {
  tight,
  padded,
  from_zero,  ///< The axis is padded, but starts from zero unless that would hide the variation.
};

/// An axis with its range and scale settled.
class AxisScale {
 public:
  /// An automatic scale is taken as logarithmic if the values are positive and span many decades.
  AxisScale(Axis axis, const Extent& extent, Ends ends);

  [[nodiscard]] const std::string& label() const { return axis_.label; }
  [[nodiscard]] double low() const { return low_; }
  [[nodiscard]] double high() const { return high_; }
  [[nodiscard]] bool is_log() const { return axis_.scale == Scale::log; }
  [[nodiscard]] bool has_dates() const { return axis_.calendar.has_value(); }

  void set_label(std::string label) { axis_.label = std::move(label); }

  /// 0 at the low end and 1 at the high end; NaN for a value that has no place on the axis.
  [[nodiscard]] double share(double value) const;
  /// Round values, with about `count` intervals between them at most.
  [[nodiscard]] std::vector<Tick> ticks(int count) const;

 private:
  void fit_linear(const Extent& extent, Ends ends);
  void fit_log(const Extent& extent, Ends ends);

  Axis axis_;
  double low_ = 0;
  double high_ = 1;
};

std::vector<Tick> linear_ticks(double low, double high, int count);
std::vector<Tick> log_ticks(double low, double high, int count);
std::vector<Tick> date_ticks(double low, double high, int count, const TimeAxis& time);

}  // namespace episteer::report
