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

}  // namespace episteer::fit
