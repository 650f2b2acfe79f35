
#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "base/text.hpp"
#include "fit/diagnostics/constant_data.hpp"
#include "report/render.hpp"
#include "sections/fit/parts.hpp"

namespace episteer::sections {
namespace {

using report::readable;

std::string quality(const fit::Result& result) {
  std::string subject =
      result.name.empty() ? "As fitted" : fmt::format("In the fit '{}'", result.name);
  if (result.estimates.empty()) subject = "With nothing estimated";
  const std::string error = "a root mean square error of " + readable(result.rmse);
  const std::string data = counted(result.observations, "observation");
  if (fit::meets_constant_data(result))
    return fmt::format(
        "{}, the model meets {}, but the data are constant, so that is no test of how it changes.",
        subject, data);
  if (std::isnan(result.r_squared))
    return fmt::format("{}, the model has {} on {}.", subject, error, data);
  if (result.r_squared < -1e-6) {
    return fmt::format("{}, the model describes {} worse than their mean does (R² = {}), with {}.",
                       subject, data, readable(result.r_squared, 3), error);
  }
  if (!result.beats_constant) {
    return fmt::format("{}, the model describes {} no better than a constant does, with {}.",
                       subject, data, error);
  }
  return fmt::format("{}, the model explains {:.1f}% of the variance of {}, with {}.", subject,
                     100 * std::abs(result.r_squared), data, error);
}

/// What the data say of R0 where they leave an end of its interval open.
std::string open_r0(const fit::Result& result, const fit::PeriodR0& r0) {
  const std::string subject = result.r0.size() > 1 ? "R0 at the start" : "R0";
  const auto [lower, upper] = r0.interval;
  if (r0.verdict == fit::Verdict::undetermined) {
    // With no residuals to measure the noise by, the interval's width means nothing.
    if (fit::meets_constant_data(result))
      return fmt::format("Constant data do not tell {}.", subject);
    return fmt::format("The data do not tell {}: they allow any value from {} {}.", subject,
                       readable(lower), std::isinf(upper) ? "up" : "to " + readable(upper));
  }
  const bool is_least = r0.verdict == fit::Verdict::at_least;
  const double other = is_least ? upper : lower;
  const std::string rest =
      other == 0 || std::isinf(other)
          ? fmt::format("they set no {} limit on it", is_least ? "upper" : "lower")
          : fmt::format("only the ranges of the estimates keep it {} {}",
                        is_least ? "below" : "above", readable(other));
  return fmt::format("The data do not determine {}: it is {} {} ({} confidence), and {}.", subject,
                     name_of(r0.verdict), readable(is_least ? lower : upper), percent_level(result),
                     rest);
}

std::string reproduction(const fit::Result& result) {
  const fit::PeriodR0& first = result.r0.front();
  const fit::PeriodR0& last = result.r0.back();
  if (!result.beats_constant && !fit::meets_constant_data(result))
    return "So poor a fit is no ground for a value of R0.";
  if (first.verdict != fit::Verdict::determined) return open_r0(result, first);
  if (std::isinf(first.interval.upper))
    return "The data do not determine R0: they set no upper limit on it.";
  const std::string opening =
      "The fit gives R0 = " + with_interval(result, first.value, first.interval);
  const auto is_open = [](const fit::PeriodR0& r0) {
    return r0.verdict != fit::Verdict::determined;
  };
  if (std::ranges::any_of(result.r0, is_open)) {
    return opening +
           " at the start only: it changes, and the data do not determine every period's.";
  }
  const auto [least, most] = std::ranges::minmax(result.r0, {}, &fit::PeriodR0::value);
  if (least.value == most.value) return opening + ".";
  return fmt::format("{} at the start only: it changes, between {} and {}, and is {} from {}.",
                     opening, readable(least.value), readable(most.value), readable(last.value),
                     result.axis.text(last.time));
}

std::string separate_r0_finding(const std::vector<fit::DerivedValue>& parts) {
  constexpr std::size_t most_named_r0s = 6;
  const auto text = [](const fit::DerivedValue& part) {
    const bool is_open = part.verdict != fit::Verdict::determined;
    return fmt::format("{} = {}{}", part.name, readable(part.value),
                       is_open ? " (not determined)" : "");
  };
  if (parts.size() <= most_named_r0s)
    return fmt::format(" R0 is the largest of {}.", list_in_words(mapped(parts, text)));
  const auto [least, most] = std::ranges::minmax(parts, {}, &fit::DerivedValue::value);
  return fmt::format(" R0 is the largest of {} separate ones, from {} to {}.", parts.size(),
                     text(least), text(most));
}

std::string start_finding(const fit::Result& result, const fit::Estimate& start) {
  if (!start.identified) return "The data do not determine when the outbreak started.";
  if (start.verdict != fit::Verdict::determined) {
    const bool is_least = start.verdict == fit::Verdict::at_least;
    return fmt::format("The data put the start of the outbreak no {} than {} ({} confidence).",
                       is_least ? "earlier" : "later",
                       start_text(result, is_least ? start.interval.lower : start.interval.upper),
                       percent_level(result));
  }
  std::string text = fmt::format("The fit puts the start of the outbreak {} {}",
                                 result.axis.start || result.axis.counts_days() ? "on" : "at",
                                 start_text(result, start.value));
  if (start.interval.lower < start.interval.upper) {
    text += fmt::format(" ({} interval {} to {})", percent_level(result),
                        start_text(result, start.interval.lower),
                        start_text(result, start.interval.upper));
  }
  return text + ".";
}

std::string order_finding(const fit::Result& result) {
  const fit::OrdinaryFit& ordinary = *result.ordinary;
  const std::string figures = fmt::format(
      "AIC {:.1f} at the estimated order {}, and {:.1f} at order 1; root mean square errors {} and "
      "{}",
      result.aic, readable(ordinary.order, 3), ordinary.aic, readable(result.rmse),
      readable(ordinary.rmse));
  if (ordinary.preferred)
    return "The ordinary model wins over the fractional one: " + figures + ".";
  return fmt::format("The fractional order wins{}: {}.",
                     ordinary.aic - result.aic < 2 ? ", but barely" : "", figures);
}

}  // namespace

std::string with_interval(const fit::Result& result, double value, const fit::Interval& interval) {
  if (!(interval.lower < interval.upper)) return readable(value);
  if (std::isinf(interval.upper)) return readable(value) + " (the data set no upper limit)";
  int digits = 4;
  while (digits < 9 && readable(interval.lower, digits) == readable(interval.upper, digits))
    ++digits;
  return fmt::format("{} ({} interval {} to {})", readable(value, digits), percent_level(result),
                     readable(interval.lower, digits), readable(interval.upper, digits));
}

std::vector<fit::DerivedValue> separate_r0s(const fit::Result& result) {
  const std::string stem = result.r0.size() > 1 ? "R0@1" : "R0";
  std::vector<fit::DerivedValue> parts = result.derived;
  std::erase_if(parts, [&](const fit::DerivedValue& each) {
    return !each.name.starts_with(stem + "[") && !each.name.starts_with(stem + "(");
  });
  return parts;
}

std::vector<std::string> fit_findings(const fit::Result& result) {
  if (!result.converged) return {"The fit did not converge, so it gives no estimates."};
  std::vector<std::string> findings{quality(result)};
  if (!result.r0.empty() && !result.estimates.empty()) {
    findings.push_back(reproduction(result));
    const std::vector<fit::DerivedValue> parts = separate_r0s(result);
    if (parts.size() > 1 && result.beats_constant) findings.back() += separate_r0_finding(parts);
  }
  if (const auto& r0 = result.seasonal_r0;
      r0 && !result.estimates.empty() && result.beats_constant) {
    findings.push_back(fmt::format(
        "Over a whole cycle, the fit gives a seasonal R0 of {}. It is this, and not R0, "
        "that must be below 1 for the disease to die out.",
        with_interval(result, r0->value, r0->interval)));
  }
  if (result.start()) findings.push_back(start_finding(result, *result.start()));
  if (result.ordinary) findings.push_back(order_finding(result));
  add_distinct(findings, forecast_findings(result));
  return findings;
}

}  // namespace episteer::sections
