#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "model/entry.hpp"

namespace episteer::fit {

struct Options {
  std::string name;                   ///< Of a [fits.NAME] table; empty for [fit].
  std::string data;                   ///< A file to read in place of the one that the table names.
  std::optional<model::Entry> table;  ///< To be read in place of the file's table of that name.
  bool has_flags = false;  ///< Hints on reading the data then name flags, and not the table's keys.

  std::size_t starts = 0;  ///< 0 to go on until several starts agree on the best fit.
  std::uint64_t seed = 1;
  double level = 0.95;  ///< Of every interval and band.

  bool profile = false;
  std::size_t bootstrap = 0;  ///< The number of replicates.
  bool mcmc = false;
  std::size_t chains = 4;
  std::size_t draws = 2000;  ///< Kept from each chain, after as many of warm-up.

  double forecast = 0;  ///< The time past the last row.
  double holdout = 0;   ///< The time at the end of the data that a second fit must predict unseen.
  std::size_t backtest = 0;  ///< The number of earlier origins from which the forecast is tested.
};

}  // namespace episteer::fit
