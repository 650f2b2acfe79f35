#pragma once

#include <span>

#include "solve/trajectory.hpp"

namespace episteer::solve {

/// Keeps the trajectory of a large system small. In a long chain of stages, stability holds the
/// steps far below what accuracy needs, so one polynomial can stand for dozens of them. It
/// interpolates at Chebyshev points, and is kept only if it meets the tolerance at every step that
/// it replaces. The integration itself is not affected.
class StepMerger {
 public:
  /// For a trajectory of so many states, of which the first are compartments and the rest are
  /// integrals. Their sensitivities may follow.
  StepMerger(double rtol, std::size_t states, std::size_t compartments);

  /// No later step is merged with those so far. Call it wherever the solution is not smooth.
  void restart(const Trajectory& trajectory) { first_ = trajectory.pieces(); }

  [[nodiscard]] bool is_due(const Trajectory& trajectory) const {
    return is_large_ && trajectory.pieces() >= first_ + most_merged;
  }

  /// Merges what it can of the steps since the last call. `scales` are those of `Accuracy`.
  void merge(Trajectory& trajectory, std::span<const double> scales);

 private:
  static constexpr std::size_t most_merged = 64;

  void merge_range(const Trajectory& from, std::size_t first, std::size_t last,
                   std::span<const double> scales, Trajectory& to) const;
  [[nodiscard]] bool is_close(const Trajectory& from, std::size_t first, std::size_t last,
                              std::span<const double> scales,
                              std::span<const double> polynomials) const;

  double tolerance_;
  std::size_t states_;
  std::size_t compartments_;
  bool is_large_;
  std::size_t first_ = 0;
};

}  // namespace episteer::solve
