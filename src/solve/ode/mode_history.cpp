#include "solve/ode/mode_history.hpp"

#include <algorithm>

namespace episteer::solve {

ModeHistory::ModeHistory(const System& system, std::span<const double> parameters,
                         const RunOptions& options, std::span<const ModeChange> history)
    : segments_(system, options), dynamics_(system, options.end), history_(history) {
  segments_.begin(parameters);
}

std::span<const double> ModeHistory::operator()(double t, std::span<const double> y) {
  const auto next = std::ranges::upper_bound(history_.subspan(1), t, {}, &ModeChange::time);
  const std::vector<Mode>& modes = std::prev(next)->modes;
  for (std::size_t surface = 0; surface < modes.size(); ++surface) {
    if (dynamics_.modes()[surface] != modes[surface]) dynamics_.set_mode(surface, modes[surface]);
  }
  if (dynamics_.is_sliding()) {
    segments_.move_to(t);
    dynamics_.set_segment(segments_.inputs());
    dynamics_.solve_weights(t, y);
  }
  return dynamics_.inputs().subspan(dynamics_.system().surface_inputs());
}

}  // namespace episteer::solve
