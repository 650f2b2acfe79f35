#pragma once

#include "fit/rivals.hpp"

namespace episteer::fit {

/// All that a stored fit had to report.
struct Restored {
  Result fit;
  std::optional<Comparison> comparison;
};

/// From a result of `read_stored`. Gives nothing if the file lacks some of the details, as one that
/// was written or cut down by hand does; its estimates can be used all the same.
std::optional<Restored> restore(const Result& stored);

}  // namespace episteer::fit
