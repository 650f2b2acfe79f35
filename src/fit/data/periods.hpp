#pragma once

#include "fit/data/timeline.hpp"
#include "fit/settings.hpp"

namespace episteer::fit {

struct Spacing {
  Period commonest;
  bool regular = true;  ///< Whether every gap is a multiple of the commonest.
};

/// Of ascending counts of a unit. Days since a `start` may be calendar months apart.
Spacing spacing_of(std::span<const double> counts, TimeUnit unit, std::optional<Date> start);

/// The even steps that these numbers were rounded from, as 0.08, 0.17, 0.25 are from twelfths.
/// Nothing if they are even as they stand, or too uneven for rounding to explain.
std::optional<Vector> before_rounding(std::span<const double> numbers);

/// A period later, or earlier for a negative `count`. The end of a month leads to the end of a
/// month.
double shifted(double time, const Period& period, int count, const TimeAxis& axis);

/// One of the unit, on the calendar.
Period length_of(TimeUnit unit);

std::string in_words(const Period& period, const TimeAxis& axis);

}  // namespace episteer::fit
