#pragma once

#include "analysis/analyze.hpp"

namespace episteer::analysis {

/// Adds a warning or a note wherever R0 alone would mislead about the long run. `settled_r0` is R0
/// at the state where the population settles without infection.
void warn_of_outcomes(const Model& model, std::optional<double> settled_r0, Analysis& analysis);

/// "doubling every 23 days", or "halving every 5 years".
std::string pace_in_words(const TimeAxis& axis, double rate);

}  // namespace episteer::analysis
