#include "fit/uncertainty/intervals.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/parallel.hpp"
#include "base/progress.hpp"
#include "base/text.hpp"

namespace episteer::fit {
namespace {

using QuantityKind = Quantity::Kind;

Interval hull(const Interval& a, const Interval& b) {
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

/// Ends that are a tenth too near make a 95% interval one of 92%.
constexpr double end_tolerance = 0.1;

bool agree(const Unknown& scale, double value, const Interval& hessian, const Interval& profile) {
  const auto at = [&](double end) {
    return scale.coordinate(std::clamp(end, scale.range.low, scale.range.high));
  };
  const auto is_near = [&](double approximate, double exact) {
    return std::abs(at(approximate) - at(exact)) <= end_tolerance * std::abs(at(exact) - at(value));
  };
  return is_near(hessian.lower, profile.lower) && is_near(hessian.upper, profile.upper);
}

bool falls_short(double value, const Interval& sampled, const Interval& profile) {
  return sampled.lower > std::lerp(profile.lower, value, end_tolerance) ||
         sampled.upper < std::lerp(profile.upper, value, end_tolerance);
}

std::size_t count_at_bounds(const Unknowns& unknowns, const Vector& point) {
  const auto [lower, upper] = unknowns.box();
  std::size_t count = 0;
  for (std::size_t j = 0; j < point.size(); ++j)
    count += point[j] == lower[j] || point[j] == upper[j];
  return count;
}

/// The names, of which a long list gives only the first few.
std::string some_of(std::vector<std::string> names) {
  constexpr std::size_t most = 6;
  if (names.size() > most) {
    names[most - 1] = fmt::format("{} others", names.size() - most + 1);
    names.resize(most);
  }
  return list_in_words(names);
}

}  // namespace

IntervalChoice::IntervalChoice(const Problem& problem, const Optimum& optimum,
                               const FisherInformation& fisher, const std::vector<Vector>& rivals,
                               const Options& options)
    : problem_(problem),
      optimum_(optimum),
      fisher_(fisher),
      options_(options),
      quantities_(find_quantities(problem, optimum, notes_)),
      profiles_(profile(problem, optimum, fisher, quantities_, rivals, options)) {
  for (std::size_t j = 0; j < quantities_.size(); ++j) {
    candidates_.push_back(candidates_of(j));
    if (j < problem.unknowns.size() && !candidates_[j].is_normal) hessian_holds_ = false;
  }
}

IntervalChoice::Candidates IntervalChoice::candidates_of(std::size_t index) const {
  checkpoint();
  const Quantity& quantity = quantities_[index];
  const Unknown& scale = quantity.scale;
  const double value = quantity.value(problem_.unknowns, optimum_.point);
  const double error = fisher_.standard_error(quantity.gradient(problem_.unknowns, optimum_.point));
  // At a bound a quantity may be next to 0, where its logarithm says nothing.
  const bool on_logarithm =
      quantity.kind == QuantityKind::unknown
          ? scale.range.low >= 0 && value != scale.range.low && value != scale.range.high
      : quantity.kind == QuantityKind::definition
          ? value > 4 * error
          : value > 1 || count_at_bounds(problem_.unknowns, optimum_.point) == 0;
  const double multiplier =
      stats::student_quantile((1 + options_.level) / 2, problem_.degrees_of_freedom());
  const Interval hessian = wald_interval(value, error, multiplier, scale.limits(), on_logarithm);
  return {
      value, error, hessian, agree(scale, value, hessian, profiles_.intervals[index].ends()), {}};
}

void IntervalChoice::adopt(IntervalMethod method, const std::vector<Draw>& draws, bool has_priors) {
  const std::vector<Draw> few = thinned(draws, problem_.predictor.is_slow() ? 400 : 4000);
  parallel_for(quantities_.size(), [&](std::size_t j) {
    constexpr double endless = 1e300;  // A quantile interpolates, which infinity would spoil.
    const bool is_unknown = j < problem_.unknowns.size();
    const Unknown& scale = quantities_[j].scale;
    Vector values;
    for (const Draw& draw : is_unknown ? draws : few) {
      checkpoint();
      values.push_back(
          is_unknown ? scale.value(draw.point[j])
                     : std::min(quantities_[j].value(problem_.unknowns, draw.point), endless));
    }
    Interval& interval = candidates_[j].sampled = stats::central_interval(values, options_.level);
    if (interval.upper > 1e-100 * endless) interval.upper = HUGE_VAL;
  });
  sampled_.push_back({method, {}});
  for (std::size_t j = 0; j < problem_.unknowns.size(); ++j) {
    sampled_.back().of_estimates.push_back(candidates_[j].sampled);
  }
  has_priors_ = has_priors;
}

Interval IntervalChoice::interval_of(std::size_t index) const {
  const Candidates& own = candidates_[index];
  const Interval profile = profiles_.intervals[index].ends();
  if (!sampled_.empty()) {
    // Resampled residuals understate the noise where a few rows decide an estimate.
    const bool is_narrow = sampled_.back().method == IntervalMethod::bootstrap &&
                           !is_for_counts(optimum_.likelihood.loss()) &&
                           falls_short(own.value, own.sampled, profile);
    const bool stands =
        has_priors_ || (own.is_normal && verdict_of(index) == Verdict::determined && !is_narrow);
    return stands ? own.sampled : hull(own.sampled, profile);
  }
  if (hessian_holds_ && own.is_normal && !options_.profile) return own.hessian;
  // With every unknown at a bound, the likelihood ratio is measured from a misfit that the ranges
  // force, and what follows from the unknowns keeps the Hessian's interval too.
  const std::size_t size = problem_.unknowns.size();
  const bool is_forced =
      index >= size && count_at_bounds(problem_.unknowns, optimum_.point) == size;
  return is_forced && std::isfinite(own.hessian.upper) ? hull(own.hessian, profile) : profile;
}

Verdict IntervalChoice::verdict_of(std::size_t index) const {
  const ProfileInterval& profile = profiles_.intervals[index];
  if (profile.lower.is_open)
    return profile.upper.is_open ? Verdict::undetermined : Verdict::at_most;
  return profile.upper.is_open ? Verdict::at_least : Verdict::determined;
}

void IntervalChoice::report_estimates(Result& result) const {
  Intervals hessian{IntervalMethod::hessian, {}};
  Intervals profile{IntervalMethod::profile, {}};
  for (std::size_t j = 0; j < problem_.unknowns.size(); ++j) {
    Estimate& estimate = result.estimates[j];
    estimate.standard_error = candidates_[j].standard_error;
    estimate.interval = interval_of(j);
    estimate.verdict = has_priors_ ? Verdict::determined : verdict_of(j);
    hessian.of_estimates.push_back(candidates_[j].hessian);
    profile.of_estimates.push_back(profiles_.intervals[j].ends());
    if (options_.profile) result.profiles.push_back(profiles_.intervals[j].curve);
  }
  result.intervals = {std::move(hessian)};
  if (!hessian_holds_ || !result.profiles.empty()) result.intervals.push_back(std::move(profile));
  result.intervals.insert(result.intervals.end(), sampled_.begin(), sampled_.end());
  result.correlation = fisher_.correlation();
}

void IntervalChoice::report(Result& result) const {
  report_estimates(result);
  for (std::size_t j = problem_.unknowns.size(); j < quantities_.size(); ++j) {
    const Quantity& quantity = quantities_[j];
    const double value = candidates_[j].value;
    const Verdict verdict = has_priors_ ? Verdict::determined : verdict_of(j);
    if (quantity.kind == QuantityKind::r0) {
      result.r0.push_back({quantity.time, value, interval_of(j), verdict});
    } else {
      result.derived.push_back({quantity.name(), value, interval_of(j), verdict});
    }
  }
  result.notes.insert(result.notes.end(), notes_.begin(), notes_.end());
  explain(result);
}

void IntervalChoice::explain(Result& result) const {
  std::vector<std::string> unfinished;
  std::vector<std::string> open;
  std::vector<std::string> open_r0;
  std::vector<std::string> widened;
  for (std::size_t j = 0; j < quantities_.size(); ++j) {
    const std::string& name = quantities_[j].name();
    const ProfileInterval& profile = profiles_.intervals[j];
    const Interval interval = interval_of(j);
    const Interval& sampled = candidates_[j].sampled;
    if (profile.lower.gave_up || profile.upper.gave_up) unfinished.push_back(name);
    if (interval.lower < sampled.lower || interval.upper > sampled.upper) widened.push_back(name);
    if (verdict_of(j) == Verdict::determined) continue;
    open.push_back(name);
    const QuantityKind kind = quantities_[j].kind;
    if (kind == QuantityKind::r0 || kind == QuantityKind::strain_r0) open_r0.push_back(name);
  }
  const auto say = [](std::vector<std::string>& sentences, const std::vector<std::string>& names,
                      std::string_view before, std::string_view after) {
    if (!names.empty()) sentences.push_back(fmt::format("{} {}{}", before, some_of(names), after));
  };
  say(result.warnings, unfinished, "The profile of",
      " could not be followed to its end, so the interval runs to its limit.");
  if (has_priors_) {
    say(result.warnings, open, "The data alone do not determine",
        ": the priors set at least one end of the posterior's interval.");
  } else {
    say(result.warnings, open_r0, "The data do not determine",
        ": quote the interval, and not the value at the best fit.");
  }
  if (!sampled_.empty()) {
    say(result.notes, widened,
        fmt::format("The intervals from {} fell short of the profile likelihood's for",
                    in_words(sampled_.back().method)),
        ", and were widened to hold them.");
  }
}

}  // namespace episteer::fit
