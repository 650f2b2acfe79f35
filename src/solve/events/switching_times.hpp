#pragma once

#include <span>
#include <vector>

#include "kernel/tape.hpp"

namespace episteer::solve {

/// The times in (0, end] at which a condition on time changes its truth, or a staircase its step.
/// That is the tape's one output. Interval arithmetic rules out the intervals that hold no change,
/// so a change is found however soon the next one undoes it.
std::vector<double> switching_times(const kernel::Tape& condition,
                                    std::span<const double> parameters, double end);

}  // namespace episteer::solve
