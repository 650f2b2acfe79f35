#pragma once

#include "fit/settings.hpp"

namespace episteer::fit {

/// A source as its series see it: column k is its series k, with its arithmetic done.
struct Columns {
  std::string file;
  table::Series table;
  std::vector<Vector> weights;  ///< For each series, row by row.
};

Columns read_columns(const Settings& settings, const Source& source);

}  // namespace episteer::fit
