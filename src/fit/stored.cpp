#include "fit/stored.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/files.hpp"
#include "base/json.hpp"
#include "base/limits.hpp"
#include "base/lists.hpp"
#include "base/memory.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"
#include "fit/estimate/unknowns.hpp"
#include "fit/limits.hpp"
#include "table/io/encoding.hpp"

namespace episteer::fit {
namespace {

/// Returns a discarded value if the file is not JSON.
Json parse_file(const std::string& path) {
  const auto check_depth = [&](int depth, Json::parse_event_t, const Json&) {
    checkpoint();
    if (depth > episteer::limits::nesting) reject(path + " is nested too deeply to hold a fit");
    return true;
  };
  const std::string text = table::to_utf8(read_file(path, limits::stored_bytes));
  // A value takes 16 bytes, in a list that may have just doubled; a list, key or text takes more.
  double bytes = 2 * static_cast<double>(text.size());
  for (const char c : text) bytes += c == ',' ? 48 : c == '[' || c == '{' || c == '"' ? 40 : 0;
  require_memory(bytes, "reading " + path, "give what `fit --json` prints");
  return Json::parse(text, check_depth, false);
}

[[noreturn]] void reject_damaged(const std::string& path, std::string_view cause) {
  reject(fmt::format("{} holds a damaged fit: {}", path, cause), "fit again");
}

/// The fit in a file, once it is known to be one that this version can use.
Json parse_stored(const std::string& path) {
  const std::string make_one = "make one with: episteer fit MODEL --json > fitted.json";
  Json json = parse_file(path);
  if (json.is_discarded()) reject(path + " is not JSON, or is cut short", make_one);
  if (json.is_object() && !json.contains("estimates") && json.contains("fit")) {
    json = Json(std::move(json["fit"]));
  }
  if (!json.is_object() || json["format"] != format_name || !json["version"].is_number_integer() ||
      json["version"] < 1) {
    reject(path + " does not hold a fit", make_one);
  }
  if (json["version"] > format_version) {
    reject(fmt::format("{} holds a fit of version {}, and this episteer reads version {}", path,
                       json["version"].dump(), format_version),
           "upgrade episteer, or fit again with this one");
  }
  if (json["converged"] != true) {
    reject(path + " holds a fit that did not converge", "its values are not estimates; fit again");
  }
  return json;
}

Change stored_change(const std::string& name, const Json& json, const std::string& path) {
  const Json& shape = json.at("shape");
  if (shape != "step" && shape != "linear") reject_damaged(path, name + " has an unknown shape");
  Change change{name, json.at("at").get<Vector>(), {}, shape == "linear"};
  for (const Json& period : json.at("value")) {
    change.values.push_back(period.is_array() ? period.get<Vector>()
                                              : Vector{period.get<double>()});
  }
  return change;
}

/// The lists under `key` in each estimate's entry of `parameters`, as columns.
Matrix stored_columns(const Json& parameters, const char* key, const Result& result,
                      const std::string& path) {
  Vector all;
  std::size_t rows = 0;
  for (const Estimate& estimate : result.estimates) {
    const auto column = parameters.at(estimate.name).at(key).get<Vector>();
    if (all.empty()) rows = column.size();
    if (column.empty() || column.size() != rows) {
      reject_damaged(path, "the draws of " + estimate.name + " are incomplete");
    }
    all.insert(all.end(), column.begin(), column.end());
  }
  return transpose(Matrix(result.estimates.size(), rows, std::move(all)));
}

double number_or(const Json& json, double if_null) {
  return json.is_null() ? if_null : json.get<double>();
}

JointDistribution stored_joint(const Json& json, const Result& result, const std::string& path) {
  const Json& parameters = json.at("parameters");
  for (const IntervalMethod source : {IntervalMethod::mcmc, IntervalMethod::bootstrap}) {
    if (json.at("source") != name_of(source)) continue;
    return {.source = source, .sample = stored_columns(parameters, "values", result, path)};
  }
  NormalApproximation normal{
      .covariance = stored_columns(parameters, "covariance", result, path),
      .degrees_of_freedom = number_or(json.at("degrees_of_freedom"), HUGE_VAL)};
  bool is_whole =
      normal.covariance.rows() == result.estimates.size() && normal.degrees_of_freedom >= 1;
  for (const Estimate& estimate : result.estimates) {
    const Json& own = parameters.at(estimate.name);
    normal.units.push_back(own.at("unit").get<double>());
    const Interval bounds{own.at("lower").get<double>(), own.at("upper").get<double>()};
    normal.bounds.push_back(bounds);
    is_whole = is_whole && normal.units.back() > 0 && bounds.lower < bounds.upper;
  }
  if (!is_whole) reject_damaged(path, "its joint draws describe no distribution");
  return {.normal = std::move(normal)};
}

/// The first release stored no `joint_draws`, but it did store the posterior's draws, and what the
/// Hessian gave. It stored no ranges, so an estimate is positive if its interval is.
std::optional<JointDistribution> first_release_joint(const Json& json, const Result& result,
                                                     const std::string& path) {
  const std::size_t size = result.estimates.size();
  if (json.contains("mcmc") &&
      json["mcmc"].at("parameters").at(result.estimates.front().name).contains("values")) {
    return JointDistribution{
        .source = IntervalMethod::mcmc,
        .sample = stored_columns(json["mcmc"]["parameters"], "values", result, path)};
  }
  if (!json.contains("correlation")) return {};
  NormalApproximation normal{.covariance = Matrix(size, size)};
  Vector sds;
  for (const auto& [name, own] : json.at("estimates").items()) {
    const double value = own.at("value").get<double>();
    const double error = number_or(own.value("standard_error", Json()), NAN);
    if (!(error > 0) || own.value("identified", Json()) != true) return {};
    const bool is_positive = name != "start" && number_or(own.at("lower"), -1) >= 0;
    const bool on_logarithm = is_positive && value > error;
    normal.units.push_back((on_logarithm ? 1e-3 : 1e3) * std::max(std::abs(value), error));
    normal.bounds.push_back({is_positive ? 0 : -HUGE_VAL, HUGE_VAL});
    sds.push_back(error / std::hypot(value, normal.units.back()));
  }
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) {
      normal.covariance(i, j) = sds[i] * sds[j] * json["correlation"].at(i).at(j).get<double>();
    }
  }
  return JointDistribution{.normal = std::move(normal)};
}

/// The first release stored none.
Verdict stored_verdict(const Json& json) {
  for (const Verdict verdict : {Verdict::at_least, Verdict::at_most, Verdict::undetermined}) {
    if (json.is_object() && json.value("verdict", Json()) == name_of(verdict)) return verdict;
  }
  return Verdict::determined;
}

void read_verdicts(const Json& json, Result& result) {
  result.beats_constant = json.value("better_than_constant", Json()) != false;
  for (Estimate& estimate : result.estimates) {
    const Json& own = json["estimates"][estimate.name];
    estimate.verdict = stored_verdict(own);
    estimate.identified = own.value("identified", Json()) != false;
  }
  if (const Json r0 = json.value("r0", Json()); r0.is_number()) {
    result.r0 = {
        {.value = r0.get<double>(), .verdict = stored_verdict(json.value("r0_interval", Json()))}};
  }
}

Result stored_values(const Json& json, const std::string& path, TimeUnit unit) {
  if (json.contains("time_unit") && json["time_unit"] != name_of(unit)) {
    reject(fmt::format("{} holds a fit with the time unit {}, but this model counts {}s", path,
                       json["time_unit"].dump(), name_of(unit)),
           "its rates would be misread: fit again");
  }
  Result result{.axis = {unit}, .converged = true};
  if (const Json& start = json.at("start"); !start.is_null()) {
    result.axis.start = Date::from_iso(start.get<std::string>());
    if (!result.axis.start) reject_damaged(path, "its start is not a date");
  }
  for (const auto& item : json.at("estimates").items()) {
    result.estimates.push_back({.name = item.key(),
                                .value = item.value().at("value").get<double>(),
                                .interval = {number_or(item.value().value("lower", Json()), NAN),
                                             number_or(item.value().value("upper", Json()), NAN)}});
  }
  if (json.value("scenario", Json()).is_string()) result.scenario = json["scenario"];
  result.level = json.value("level", result.level);
  result.times = json.value("time", Vector());
  for (const auto& item : json.at("changes").items()) {
    result.changes.push_back(stored_change(item.key(), item.value(), path));
  }
  if (result.estimates.empty()) return result;
  read_verdicts(json, result);
  if (!json.contains("joint_draws")) {
    result.joint = first_release_joint(json, result, path);
  } else if (!json["joint_draws"].is_null()) {
    result.joint = stored_joint(json["joint_draws"], result, path);
  }
  return result;
}

void set_place(model::Entry& entry, const SourceLocation& place) {
  entry.key_place = entry.place = place;
  for (model::Entry& item : entry.items) set_place(item, place);
}

}  // namespace

Result read_stored(const std::string& path, TimeUnit unit) {
  try {
    return stored_values(parse_stored(path), path, unit);
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    reject_damaged(path, cause.substr(cause.find("] ") + 2));
  }
}

std::vector<model::Entry> stored_overrides(const Result& result, const std::string& path) {
  std::vector<model::Entry> entries = overrides(result);
  for (model::Entry& entry : entries) set_place(entry, SourceLocation::in_line(path, "", 0, 0));
  return entries;
}

std::optional<std::string> caveat(const Result& result) {
  if (result.estimates.empty()) return {};
  if (!result.beats_constant) {
    return "The fit is no better than a constant, so what follows from its values means little.";
  }
  std::vector<std::string> open;
  for (const Estimate& estimate : result.estimates) {
    if (!estimate.identified) open.push_back(estimate.name);
  }
  if (!result.r0.empty() && result.r0.front().verdict != Verdict::determined)
    open.emplace_back("R0");
  if (open.empty()) return {};
  return fmt::format(
      "The fit does not determine {}. The results that follow from it use its best values, but "
      "very "
      "different ones fit the data about as well.",
      list_in_words(open));
}

std::vector<Entry> overrides(const Result& result) {
  return overrides(result, mapped(result.estimates, &Estimate::value));
}

std::vector<Entry> overrides(const Result& result, std::span<const double> draw) {
  if (!result.converged) throw ComputeError("the fit did not converge, so it has no values to use");
  std::vector<Entry> entries;
  entries.reserve(result.changes.size() + result.estimates.size());
  const Estimate* start = result.start();
  // The estimate counts from the start that the fit had, whatever the file says later.
  if (start && result.axis.start) entries.push_back(Entry::of("start", *result.axis.start));
  const double shift = start ? draw[start - result.estimates.data()] : 0;
  const auto moved = [&](double time) { return Entry::of("at", time - shift); };
  for (const Change& change : result.changes)
    entries.push_back(to_entry(change, result.axis, moved));
  for (std::size_t j = 0; j < draw.size(); ++j) {
    const Estimate& estimate = result.estimates[j];
    entries.push_back(
        Entry::of(&estimate == start ? model::keys::start_shift : estimate.name, draw[j]));
  }
  return entries;
}

}  // namespace episteer::fit
