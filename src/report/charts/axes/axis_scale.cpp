#include "report/charts/axes/axis_scale.hpp"

#include <algorithm>

namespace episteer::report {
namespace {

constexpr double axis_padding = 0.05;
/// The axis goes this far below zero, so that a line along zero is not lost in the axis.
constexpr double clearance = 0.025;
/// Bounds on the sizes of values, within which no arithmetic on an axis overflows.
constexpr double huge = 1e290;
constexpr double tiny = 1e-290;

/// Whether a range is no more than rounding error.
bool is_flat(double low, double high) {
  return high - low <= std::max(tiny, 1e-9 * std::max(std::abs(low), std::abs(high)));
}

}  // namespace

void Extent::include(double value) {
  if (!std::isfinite(value)) return;
  value = std::clamp(value, -huge, huge);
  low = std::min(low, value);
  high = std::max(high, value);
  if (value > tiny) least_positive = std::min(least_positive, value);
}

Extent& Extent::include(std::span<const double> values) {
  for (const double value : values) include(value);
  return *this;
}

AxisScale::AxisScale(Axis axis, const Extent& extent, Ends ends) : axis_(std::move(axis)) {
  const bool spans_decades = extent.low > 0 && extent.high >= 1000 * extent.low;
  const bool wants_log = axis_.scale == Scale::automatic ? spans_decades : is_log();
  axis_.scale = wants_log && extent.high > tiny && !has_dates() ? Scale::log : Scale::linear;
  if (is_log()) {
    fit_log(extent, ends);
  } else if (!extent.is_empty()) {
    fit_linear(extent, ends);
  }
  const auto usable = [&](std::optional<double> end, double otherwise) {
    return end && std::abs(*end) < huge && (!is_log() || *end > tiny) ? *end : otherwise;
  };
  const double low = usable(axis_.min, low_);
  const double high = usable(axis_.max, high_);
  if (is_flat(low, high)) return;
  low_ = low;
  high_ = high;
}

void AxisScale::fit_linear(const Extent& extent, Ends ends) {
  low_ = extent.low;
  high_ = extent.high;
  if (is_flat(low_, high_)) {
    const bool is_zero = std::abs(high_) < 1e9 * tiny;
    const double least = has_dates() ? axis_.calendar->one_day() : 1;
    const double margin =
        is_zero || has_dates() ? std::max(least, 1e-6 * std::abs(high_)) : std::abs(high_) / 2;
    low_ -= is_zero && ends == Ends::from_zero ? clearance : margin;
    high_ += margin;
    return;
  }
  if (ends == Ends::tight) return;
  // A solver's error can leave a count a hair below zero.
  const bool from_zero = ends == Ends::from_zero && low_ > -1e-4 * high_ && low_ < 0.4 * high_;
  const double margin = axis_padding * (high_ - low_);
  low_ = from_zero ? -clearance * high_ : low_ - margin;
  high_ += margin;
}

void AxisScale::fit_log(const Extent& extent, Ends ends) {
  constexpr double widest_ratio = 1e24;
  high_ = extent.high;
  low_ = std::min(high_,
                  std::max({extent.least_positive, high_ / widest_ratio, axis_.min.value_or(0)}));
  const double margin = is_flat(low_, high_)  ? 10
                        : ends == Ends::tight ? 1
                                              : std::pow(high_ / low_, axis_padding);
  low_ /= margin;
  high_ *= margin;
}

double AxisScale::share(double value) const {
  if (!std::isfinite(value) || (is_log() && value <= 0)) return std::nan("");
  const double share = is_log()
                           ? (std::log(value) - std::log(low_)) / (std::log(high_) - std::log(low_))
                           : (value - low_) / (high_ - low_);
  return std::clamp(share, -1e6, 1e6);
}

std::vector<Tick> AxisScale::ticks(int count) const {
  count = std::max(count, 1);
  if (has_dates()) return date_ticks(low_, high_, count, *axis_.calendar);
  return is_log() ? log_ticks(low_, high_, count) : linear_ticks(low_, high_, count);
}

}  // namespace episteer::report
