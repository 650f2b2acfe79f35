#pragma once

#include "fit/settings.hpp"

namespace episteer::fit {

/// The data file as the fit's series see it: column k is series k, with its arithmetic done.
struct Columns {
  std::string file;
  table::Series table;
  std::vector<Vector> weights;  ///< For each series, row by row.
};

Columns read_columns(const Settings& settings);

/// The date of each row in days since the model's start. Rejects dates that the model has no
/// calendar for, and years where the model or its fit seems to count in years too.
Vector model_times(const Settings& settings, const Columns& columns);

}  // namespace episteer::fit
