#pragma once

#include <optional>

#include "fit/result.hpp"

namespace episteer::fit {

/// The value of a series whose observations are all the same, if the fit meets it. The residuals
/// are then only the search's error, and say nothing of the model.
std::optional<double> met_constant(const FittedSeries& series);

/// Whether every series is such.
bool meets_constant_data(const Result& result);

}  // namespace episteer::fit
