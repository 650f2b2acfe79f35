#pragma once

#include <functional>
#include <optional>

#include "analysis/r0/next_generation.hpp"

/// Floquet theory, for any dynamics that repeat. Nothing here knows how the period was found, or
/// what happens within it.
namespace episteer::analysis {

/// Where a state is one period later, and the derivative of that with respect to the state.
struct CycleEnd {
  Vector state;
  Matrix monodromy;
};

using PeriodMap = std::function<CycleEnd(const Vector& start)>;

/// The first state of the stable cycle on which a population settles from `start`. Conserved totals
/// keep their values. Nothing if none is found, as when the population grows without end.
std::optional<Vector> attracting_cycle(const PeriodMap& after_period, Vector start);

/// A stretch of the period, with F and V as they are in its middle.
struct FrozenStep {
  double length;
  Linearisation matrices;
};

/// Gives the steps of one period, each cut into this many equal parts. No step may hold a jump.
using PeriodSteps = std::function<std::vector<FrozenStep>(std::size_t parts)>;

/// The number R0 for which the monodromy matrix of x' = (F / R0 - V) x has spectral radius 1 (Wang
/// and Zhao 2008). The steps are refined until it has seven digits; nothing if it never does.
std::optional<double> floquet_threshold(const PeriodSteps& steps);

}  // namespace episteer::analysis
