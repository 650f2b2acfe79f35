#pragma once

#include "solve/firing.hpp"
#include "solve/ode/switches.hpp"
#include "solve/options.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {

struct Integration {
  Trajectory trajectory;
  std::vector<ModeChange> modes;  ///< Empty for a system without surfaces.
  bool stiff = false;             ///< CVODES did some or all of it.
  bool coarse = false;            ///< See Accuracy.
  std::vector<Firing> firings;
};

/// Solves y' = f(t, y, p, m), y(0) = y₀(p), for parameters p and modes m, which say on which side
/// of each switching surface y is. The modes are locked during a step, so that f is smooth, and no
/// step crosses a breakpoint in time. A step that crosses a surface is cut there, on its dense
/// output, and the stepper restarts (Hairer, Nørsett and Wanner, Solving ODEs I, section II.6).
/// With sensitivities, y goes on with s = ∂y/∂p, which obeys s' = (∂f/∂y) s + ∂f/∂p.
///
/// Throws a ComputeError, naming the quantity and the time, if the solution cannot be continued.
Integration integrate(const System& system, std::span<const double> parameters,
                      const RunOptions& options);

}  // namespace episteer::solve
