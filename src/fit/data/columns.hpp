#pragma once

#include "fit/settings.hpp"

namespace episteer::fit {

/// A source as its series see it: column k is its series k, with its arithmetic done.
struct Columns {
  std::string file;
  table::Series table;
  std::vector<Vector> weights;  ///< For each series, row by row.
};

/// Rejects a file that is not at hand.
table::Input require_data(const Settings& settings, const Source& source);

Columns read_columns(const Settings& settings, const Source& source, const table::Input& input);

}  // namespace episteer::fit
