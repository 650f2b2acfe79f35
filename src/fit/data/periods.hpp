#pragma once

#include "fit/settings.hpp"

namespace episteer::fit {

/// Times with the reporting period that ends at each.
struct Timeline {
  Vector times;
  Vector period_starts;
};

/// The commonest spacing of ascending times: in calendar months if `start` dates them and they
/// fall so, else in days.
Period commonest_spacing(std::span<const double> times, std::optional<Date> start);

/// A period of days or months later, or earlier for a negative `count`. The end of a month leads
/// to the end of a month.
double shifted(double time, const Period& period, int count, std::optional<Date> start);

/// The day, week, month or year.
Period length_of(table::Unit unit);

std::string in_words(const Period& period);

}  // namespace episteer::fit
