#pragma once

#include <string>
#include <vector>

#include "fit/result.hpp"
#include "model/entry.hpp"

/// A fit as overrides for `Model::with`: its estimates, and the schedules that `changes` made.
/// The fit's scenario is not among them.
namespace episteer::fit {

/// Throws a ComputeError if the fit did not converge.
std::vector<model::Entry> overrides(const Result& result);

/// From the JSON that `fit --json` printed, or from a study's results.json. Rejects any other
/// file, one of a later version, a fit that did not converge, and one in another time unit.
std::vector<model::Entry> read_overrides(const std::string& path, TimeUnit unit = TimeUnit::day);

}  // namespace episteer::fit
