#pragma once

#include "fit/data/columns.hpp"

namespace episteer::fit {

/// The date of each row in days since the model's start. Rejects dates that the model has no
/// calendar for, and years where the model or its fit seems to count in years too.
Vector model_times(const Settings& settings, const Columns& columns);

}  // namespace episteer::fit
