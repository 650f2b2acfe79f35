#pragma once

#include "solve/events/switches.hpp"
#include "solve/ode/time_segments.hpp"

namespace episteer::solve {

/// The inputs that a system's surfaces had at any time of a finished run. Arguments must outlive
/// it.
class Replay {
 public:
  Replay(const System& system, std::span<const double> parameters, const RunOptions& options,
         std::span<const ModeChange> history);

  std::span<const double> operator()(double t, std::span<const double> y);

 private:
  Course course_;
  Dynamics dynamics_;
  std::span<const ModeChange> history_;
};

}  // namespace episteer::solve
