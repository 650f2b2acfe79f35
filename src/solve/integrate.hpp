#pragma once

#include "solve/ode/switches.hpp"
#include "solve/options.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {

struct Integration {
  Trajectory trajectory;
  std::vector<ModeChange> modes;  ///< Empty for a system without surfaces.
  bool stiff = false;             ///< CVODES did some or all of it.
  bool coarse = false;            ///< See Accuracy.
};

/// Throws a ComputeError, naming the quantity and the time, if the solution cannot be continued.
Integration integrate(const System& system, std::span<const double> parameters,
                      const RunOptions& options);

}  // namespace episteer::solve
