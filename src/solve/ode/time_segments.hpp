#pragma once

#include "solve/ode/system.hpp"
#include "solve/options.hpp"

namespace episteer::solve {

/// The value of a driven node at time t, and its slope.
std::pair<double, double> signal_at(const InputSignal& forcing, std::size_t column, double t);

/// The segments of time that make up a run. No step reaches from one into the next.
class TimeSegments {
 public:
  TimeSegments(const System& system, const RunOptions& options);

  /// Goes to the first segment of a run with these parameters.
  void begin(std::span<const double> parameters);
  void next_segment();

  [[nodiscard]] double stop() const { return stops_[segment_]; }
  /// The system's inputs, up to those of its surfaces.
  [[nodiscard]] std::span<const double> inputs() const { return inputs_; }
  /// Goes to the segment around time t.
  void move_to(double t);

  [[nodiscard]] double longest_step() const;

 private:
  void find_stops(std::span<const double> parameters);
  void enter(std::size_t segment);

  const System* system_;
  const RunOptions* options_;
  std::vector<double> stops_;
  std::size_t segment_ = 0;
  std::vector<double> inputs_;
};

}  // namespace episteer::solve
