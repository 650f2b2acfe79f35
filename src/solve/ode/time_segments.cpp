#include "solve/ode/time_segments.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace episteer::solve {
namespace {

/// Conditions are decided this far into a piece: not at a round fraction, where one such as
/// (t - 5)^2 > 0 may fail for an instant.
constexpr double deciding_fraction = 0.381966011250105;

/// Rates that vary with time are looked at in no fewer steps, even while the solution rests.
constexpr double fewest_forced_steps = 32;

}  // namespace

std::pair<double, double> drive_at(const Drive& drive, std::size_t column, double t) {
  const auto begin = drive.times.begin();
  const std::size_t rows = drive.values.rows();
  const std::size_t row = std::upper_bound(begin + 1, begin + rows, t) - begin - 1;
  const double value = drive.values(row, column);
  if (!drive.linear || row + 1 == rows) return {value, 0};
  const double slope = (drive.values(row + 1, column) - value) / (begin[row + 1] - begin[row]);
  return {value + slope * (t - begin[row]), slope};
}

Course::Course(const System& system, const RunOptions& options)
    : system_(&system), options_(&options), inputs_(system.surface_inputs()) {
  const Drive& drive = options.drive;
  const std::size_t driven = system.equations.driven.size();
  if (driven > 0 && (drive.values.columns() != driven || drive.values.rows() == 0 ||
                     drive.values.rows() > drive.times.size())) {
    throw std::invalid_argument("a drive needs a column for each node and a time for each row");
  }
}

void Course::begin(std::span<const double> parameters) {
  if (parameters.size() != system_->equations.parameters.size()) {
    throw std::invalid_argument("a run needs a value for each free node");
  }
  if (stops_.empty() || system_->breakpoints.depend_on_parameters()) find_stops(parameters);
  std::ranges::copy(parameters, inputs_.begin());
  enter(0);
}

void Course::next_piece() { enter(piece_ + 1); }

void Course::move_to(double t) {
  enter(std::upper_bound(stops_.begin(), stops_.end() - 1, t) - stops_.begin());
}

double Course::longest_step() const {
  return options_->end / (system_->uses_time ? fewest_forced_steps : 1);
}

void Course::find_stops(std::span<const double> parameters) {
  const double end = options_->end;
  stops_ = system_->breakpoints.find_with_landmarks(end, parameters);
  for (const double t : options_->drive.times) {
    if (t > 0 && t < end) stops_.push_back(t);
  }
  stops_.push_back(end);
  std::ranges::sort(stops_);
  stops_.erase(std::unique(stops_.begin(), stops_.end()), stops_.end());
}

void Course::enter(std::size_t piece) {
  piece_ = piece;
  const double when = std::lerp(piece > 0 ? stops_[piece - 1] : 0, stop(), deciding_fraction);
  auto input = inputs_.begin() + system_->equations.parameters.size();
  *input++ = when;
  for (std::size_t column = 0; input != inputs_.end(); ++column, input += 2) {
    std::tie(input[0], input[1]) = drive_at(options_->drive, column, when);
  }
}

}  // namespace episteer::solve
