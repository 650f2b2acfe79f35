#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "base/text.hpp"
#include "report/render.hpp"
#include "sections/control/parts.hpp"

namespace episteer::sections {
namespace {

using control::Result;
using linalg::Vector;
using report::readable;

constexpr std::size_t most_described = 6;

std::string switch_time(double time) { return rounded(std::round(time * 1e4) / 1e4, 4); }

/// With enough digits to tell the two apart, as far as the solver's six allow.
std::string from_to(double from, double to, int digits) {
  while (digits < 6 && readable(from, digits) == readable(to, digits)) ++digits;
  if (readable(from, digits) == readable(to, digits))
    return "hardly at all from " + readable(from, digits);
  return fmt::format("from {} to {}", readable(from, digits), readable(to, digits));
}

bool has_free_end(const Result& result) {
  return result.end_range && result.end_range->low < result.end_range->high;
}

std::string overall_finding(const Result& result, const std::optional<Result>& uncontrolled) {
  if (!uncontrolled || result.free.empty()) {
    return fmt::format("The objective J is {}, of which the controls cost {}.",
                       readable(result.objective), readable(result.cost));
  }
  const char* off =
      has_free_end(result) ? "all controls off until the same end" : "all controls off";
  std::string infections;
  if (std::isfinite(result.infections)) {
    infections = fmt::format("{} {}",
                             uncontrolled->host_infections == uncontrolled->infections
                                 ? "infections"
                                 : "the hosts' infections",
                             from_to(uncontrolled->host_infections, result.host_infections, 3));
  }
  if (!uncontrolled->feasible) {
    return fmt::format(
        "Optimal control meets the constraints with an objective J (burden plus cost) of {}. The "
        "run with {} breaks them, so it is no alternative{}.",
        readable(result.objective), off,
        infections.empty() ? "" : "; beside it, control moves " + infections);
  }
  return fmt::format(
      "Compared with {}, optimal control{} moves the objective J (burden plus cost) {}{}.", off,
      result.constraints.empty() ? "" : " within the constraints",
      from_to(uncontrolled->objective, result.objective, 4),
      infections.empty() ? "" : ", and " + infections);
}

std::string arc_in_words(const TimeAxis& axis, const control::Arc& arc) {
  using enum control::Arc::Kind;
  if (arc.kind == lower || arc.kind == upper) {
    return fmt::format("stays at {} until {}", readable(arc.first_value),
                       axis.point(switch_time(arc.to)));
  }
  return fmt::format(
      "follows {} from {} to {} until {}", arc.kind == singular ? "a singular arc" : "a constraint",
      readable(arc.first_value, 2), readable(arc.last_value, 2), axis.point(switch_time(arc.to)));
}

/// Describes a control that is not constant, and does not come in arcs.
class ControlProfile {
 public:
  ControlProfile(const TimeAxis& axis, const model::Range& range, const Vector& times,
                 const Vector& values)
      : axis_(axis),
        range_(range),
        times_(times),
        values_(values),
        least_(std::ranges::min(values)),
        peak_(std::ranges::max(values)) {}

  [[nodiscard]] std::string in_words() const {
    std::vector<std::string> clauses;
    if (peak_ != range_.high || values_.front() != peak_)
      clauses.push_back("starts at " + level(values_.front()));
    if (peak_ == range_.high) {
      clauses.push_back(at_upper_bound());
    } else if (level(peak_) != level(values_.front()) && level(peak_) != level(values_.back())) {
      clauses.push_back(
          fmt::format("peaks at {} {}", level(peak_), axis_.at(time_of(last_above(peak_)))));
    }
    if (values_.back() != range_.high) clauses.push_back(ending());
    return list_in_words(clauses);
  }

 private:
  [[nodiscard]] std::string time_of(std::size_t k) const {
    if (times_[k] < 10) return rounded(times_[k], 2);
    return times_.back() < 100 ? rounded(times_[k], 3) : rounded(std::round(times_[k]));
  }

  /// What a plot cannot tell from the lower bound is the mesh's error, and is given as that bound.
  [[nodiscard]] std::string level(double value) const {
    const double low = std::isfinite(range_.low) ? range_.low : 0;
    const double height = std::max(peak_ - low, low - least_);
    return readable(std::abs(value - low) < 0.005 * height ? low : value, 3);
  }

  [[nodiscard]] std::size_t last_above(double value) const {
    std::size_t k = values_.size() - 1;
    while (values_[k] < value) --k;
    return k;
  }

  [[nodiscard]] std::string at_upper_bound() const {
    const std::size_t first = std::ranges::find(values_, peak_) - values_.begin();
    const std::size_t last = last_above(peak_);
    const std::string bound = fmt::format("is at its upper bound of {}", readable(peak_, 3));
    if (time_of(first) == time_of(last))
      return fmt::format("{} {}", bound, axis_.at(time_of(first)));
    const bool stays = std::ranges::min(std::span(values_).subspan(first, last - first)) >=
                       peak_ - 0.005 * (peak_ - least_);
    return fmt::format("{}{}{} until {}", bound, stays ? "" : " at times",
                       first == 0 ? "" : " from " + axis_.point(time_of(first)),
                       axis_.point(time_of(last)));
  }

  [[nodiscard]] std::string ending() const {
    const std::size_t faded =
        peak_ > 0 && least_ >= 0 ? last_above(0.01 * peak_) + 1 : times_.size();
    if (faded >= times_.size() || times_[faded] > 0.95 * times_.back())
      return "ends at " + level(values_.back());
    return "is below 1% of its peak from " + axis_.point(time_of(faded));
  }

  TimeAxis axis_;
  model::Range range_;
  const Vector& times_;
  const Vector& values_;
  double least_;
  double peak_;
};

std::string profile_in_words(const TimeAxis& axis, const model::Range& range, const Vector& times,
                             const Vector& values) {
  const auto [least, peak] = std::ranges::minmax(values);
  if (readable(least, 3) == readable(peak, 3))
    return fmt::format("stays at {} throughout", readable(peak, 3));
  if (std::isfinite(range.high - range.low) &&
      peak - range.low <= 1e-9 * (range.high - range.low)) {
    return fmt::format("is hardly used: it never exceeds {}", readable(peak, 3));
  }
  return ControlProfile(axis, range, times, values).in_words();
}

std::string control_finding(const model::Model& model, const Result& result, std::size_t index) {
  const model::Control& control = model.controls[index];
  std::vector<std::string> arcs;
  for (const control::Arc& arc : result.arcs) {
    if (arc.control == index) arcs.push_back(arc_in_words(model.axis, arc));
  }
  return fmt::format("Control {}{} {}.", control.name,
                     control.about.empty() ? "" : " (" + control.about + ")",
                     !arcs.empty() && arcs.size() <= most_described
                         ? join(arcs, ", then ")
                         : profile_in_words(model.axis, control.range, result.controls.times,
                                            result.controls.values.column(index)));
}

std::string end_finding(const TimeAxis& axis, const Result& result) {
  const auto [low, high] = *result.end_range;
  const char* where = result.end - low <= 1e-5 * high    ? ", the earliest allowed"
                      : high - result.end <= 1e-5 * high ? ", the latest allowed"
                                                         : "";
  return fmt::format("It is best to end {}{}. All totals count until then.",
                     axis.at(rounded(result.end, 5)), where);
}

std::string constraint_finding(const control::ConstraintOutcome& constraint) {
  const double price = constraint.shadow_price;
  if (constraint.equality) {
    return fmt::format("Raising the target of '{}' by one would {} J by about {}.", constraint.name,
                       price < 0 ? "raise" : "lower", readable(std::abs(price), 3));
  }
  return fmt::format("Constraint '{}' binds: easing its limit by one would lower J by about {}.",
                     constraint.name, readable(price, 3));
}

}  // namespace

std::vector<std::string> control_findings(const model::Model& model, const Result& result,
                                          const std::optional<Result>& uncontrolled) {
  std::vector<std::string> sentences{overall_finding(result, uncontrolled)};
  if (has_free_end(result)) sentences.push_back(end_finding(model.axis, result));
  for (std::size_t p = 0; uncontrolled && p < std::min(result.peaks.size(), most_described); ++p) {
    const auto& [quantity, value] = result.peaks[p];
    const auto before =
        std::ranges::find(uncontrolled->peaks, quantity, &control::PeakOutcome::quantity);
    if (result.free.empty() || before == uncontrolled->peaks.end()) continue;
    sentences.push_back(
        fmt::format("The peak of {} moves {}.", quantity, from_to(before->value, value, 4)));
  }
  if (result.free.size() <= most_described) {
    for (const std::size_t i : result.free) sentences.push_back(control_finding(model, result, i));
  }
  for (const auto& constraint : result.constraints) {
    if (!constraint.binding || sentences.size() > 2 * most_described) continue;
    sentences.push_back(constraint_finding(constraint));
  }
  return sentences;
}

}  // namespace episteer::sections
