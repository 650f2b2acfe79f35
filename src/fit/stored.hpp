#pragma once

#include <span>
#include <string>
#include <vector>

#include "fit/result.hpp"
#include "model/entry.hpp"

/// A fit as overrides for `Model::with`: its estimates, and the schedules that `changes` made.
/// The fit's scenario is not among them.
namespace episteer::fit {

constexpr std::string_view format_name = "episteer-fit";
constexpr int format_version = 1;

/// Throws a ComputeError if the fit did not converge.
std::vector<model::Entry> overrides(const Result& result);

/// The same, with the values of one joint draw in place of the estimates.
std::vector<model::Entry> overrides(const Result& result, std::span<const double> draw);

/// A warning for whoever uses the estimates, if the data do not bear them out.
std::optional<std::string> caveat(const Result& result);

/// From the JSON that `fit --json` printed, or from a study's results.json. Rejects any other
/// file, one of a later version, a fit that did not converge, and one in another time unit.
/// The result has only its estimates, verdicts, times and scenario, and what `joint_draws` needs.
Result read_stored(const std::string& path, TimeUnit unit = TimeUnit::day);
/// The overrides of a stored fit, each with the file as its place.
std::vector<model::Entry> stored_overrides(const Result& result, const std::string& path);

}  // namespace episteer::fit
