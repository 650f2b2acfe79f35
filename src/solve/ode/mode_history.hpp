#pragma once

#include "solve/ode/switches.hpp"
#include "solve/ode/time_segments.hpp"

namespace episteer::solve {

/// The inputs that a system's surfaces had at any time of a finished run. Arguments must outlive
/// it.
class ModeHistory {
 public:
  ModeHistory(const System& system, std::span<const double> parameters, const RunOptions& options,
              std::span<const ModeChange> history);

  std::span<const double> operator()(double t, std::span<const double> y);

 private:
  TimeSegments segments_;
  Dynamics dynamics_;
  std::span<const ModeChange> history_;
};

}  // namespace episteer::solve
