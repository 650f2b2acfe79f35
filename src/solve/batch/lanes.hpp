#pragma once

#include <functional>

#include "kernel/lane_function.hpp"
#include "solve/batch/state_sums.hpp"
#include "solve/ode/system.hpp"
#include "solve/options.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {

/// A system without sensitivities, compiled for vector lanes.
struct LaneSystem {
  LaneSystem(Equations equations, std::vector<StateSum> kept_sums,
             std::vector<std::size_t> kept_states);

  [[nodiscard]] std::size_t components() const { return sums.size() + kept.size(); }
  /// Appends a trajectory's components, given all the states.
  void keep(std::span<const double> y, std::vector<double>& to) const;

  System system;
  std::vector<StateSum> sums;  ///< A trajectory holds these, and then the next.
  std::vector<std::size_t> kept;
  kernel::LaneFunction rates;
  kernel::LaneFunction levels;
};

/// Takes a run's trajectory; or null, if the run must be made alone because it is stiff, is held on
/// a threshold or fails. The flag says that a compartment went negative.
using LaneResult =
    std::function<void(std::size_t run, const Trajectory* trajectory, bool negative)>;

/// Makes a run for each row of `parameters`, one in each lane with steps of its own. A lane that
/// finishes takes the next row, so results come in no particular order.
void run_in_lanes(const LaneSystem& compiled, const RunOptions& options, const Matrix& parameters,
                  const LaneResult& deliver);

}  // namespace episteer::solve
