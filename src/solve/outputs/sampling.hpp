#pragma once

#include <functional>

#include "numerics/linalg/matrix.hpp"
#include "solve/trajectory.hpp"

namespace episteer::solve {

/// Quantities of one run: a row for each of the ascending times, and a column for each quantity.
using CurvesAt = std::function<linalg::Matrix(std::span<const double> times)>;

struct Curve {
  linalg::Vector times;
  linalg::Vector values;
};

struct Fidelity {
  double tolerance = 2e-3;  ///< As a share of each curve's range.
  std::size_t most_added = 2000;
  bool sides_of_jumps =
      true;  ///< Both are added too, if there are no more jumps than `most_added`.
};

/// The ascending `times`, with more between them, so that straight lines follow every curve. Points
/// go first where a line would miss most (Douglas and Peucker's rule), and the search is guided by
/// the solver's own steps, so no outbreak is too brief for it.
linalg::Vector following_times(const Trajectory& trajectory, const CurvesAt& curves,
                               linalg::Vector times, Fidelity fidelity = {});

/// The same for the first components of the trajectory.
linalg::Vector following_times(const Trajectory& trajectory, std::size_t components,
                               linalg::Vector times);

/// For rows that are also a result: they stay as they are, unless lines between them would miss
/// one of the first components by more than 5% of its range.
linalg::Vector refined_if_coarse(const Trajectory& trajectory, std::size_t components,
                                 linalg::Vector times);

/// Adds to ascending times, and keeps them distinct.
void insert_times(linalg::Vector& times, std::span<const double> further);

}  // namespace episteer::solve
