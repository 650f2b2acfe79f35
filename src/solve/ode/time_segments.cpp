#include "solve/ode/time_segments.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace episteer::solve {
namespace {

/// Conditions are decided this far into a segment: not at a round fraction, where one such as
/// (t - 5)^2 > 0 may fail for an instant.
constexpr double deciding_fraction = 0.381966011250105;

/// Rates that vary with time are looked at in no fewer steps, even while the solution rests.
constexpr double fewest_forced_steps = 32;

}  // namespace

std::pair<double, double> signal_at(const InputSignal& forcing, std::size_t column, double t) {
  const auto begin = forcing.times.begin();
  const std::size_t rows = forcing.values.rows();
  const std::size_t row = std::upper_bound(begin + 1, begin + rows, t) - begin - 1;
  const double value = forcing.values(row, column);
  if (!forcing.linear || row + 1 == rows) return {value, 0};
  const double slope = (forcing.values(row + 1, column) - value) / (begin[row + 1] - begin[row]);
  return {value + slope * (t - begin[row]), slope};
}

TimeSegments::TimeSegments(const System& system, const RunOptions& options)
    : system_(&system), options_(&options), inputs_(system.surface_inputs()) {
  const InputSignal& forcing = options.forcing;
  const std::size_t driven = system.equations.driven.size();
  if (driven > 0 && (forcing.values.columns() != driven || forcing.values.rows() == 0 ||
                     forcing.values.rows() > forcing.times.size())) {
    throw std::invalid_argument("a signal needs a column for each node and a time for each row");
  }
}

void TimeSegments::begin(std::span<const double> parameters) {
  if (parameters.size() != system_->equations.parameters.size()) {
    throw std::invalid_argument("a run needs a value for each free node");
  }
  if (stops_.empty() || system_->breakpoints.depend_on_parameters()) find_stops(parameters);
  std::ranges::copy(parameters, inputs_.begin());
  enter(0);
}

void TimeSegments::next_segment() { enter(segment_ + 1); }

void TimeSegments::move_to(double t) {
  enter(std::upper_bound(stops_.begin(), stops_.end() - 1, t) - stops_.begin());
}

double TimeSegments::longest_step() const {
  return options_->end / (system_->uses_time ? fewest_forced_steps : 1);
}

void TimeSegments::find_stops(std::span<const double> parameters) {
  const double end = options_->end;
  stops_ = system_->breakpoints.find_with_critical_points(end, parameters);
  for (const double t : options_->forcing.times) {
    if (t > 0 && t < end) stops_.push_back(t);
  }
  stops_.push_back(end);
  std::ranges::sort(stops_);
  stops_.erase(std::unique(stops_.begin(), stops_.end()), stops_.end());
}

void TimeSegments::enter(std::size_t segment) {
  segment_ = segment;
  const double when = std::lerp(segment > 0 ? stops_[segment - 1] : 0, stop(), deciding_fraction);
  auto input = inputs_.begin() + system_->equations.parameters.size();
  *input++ = when;
  for (std::size_t column = 0; input != inputs_.end(); ++column, input += 2) {
    std::tie(input[0], input[1]) = signal_at(options_->forcing, column, when);
  }
}

}  // namespace episteer::solve
