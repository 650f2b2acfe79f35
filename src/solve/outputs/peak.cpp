#include "solve/outputs/peak.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/text.hpp"
#include "numerics/optim/minimise_scalar.hpp"
#include "numerics/optim/roots.hpp"

namespace episteer::solve {
namespace {

using OfTime = std::function<double(double)>;

/// A curve that does not follow the solution, such as sin(t) at rest, needs samples of its own.
constexpr double fewest_samples = 64;
constexpr double equal_height = 1e-7;
/// As a share of the run. Any smooth top is level for a moment.
constexpr double shortest_plateau = 1e-4;

std::vector<Peak> sample(const OfTime& curve, std::span<const double> knots, bool may_jump) {
  std::vector<Peak> samples;
  samples.reserve(2 * knots.size() + fewest_samples);
  const double density = knots.back() > 0 ? fewest_samples / knots.back() : 0;
  const auto add = [&](double t) {
    const double value = curve(t);
    if (!std::isnan(value)) samples.push_back({t, value});
  };
  for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
    const double length = knots[k + 1] - knots[k];
    add(knots[k]);
    const int count = 1 + length * density;
    for (int i = 1; i < count; ++i) add(knots[k] + length * i / count);
    if (may_jump) add(knots[k + 1] - std::min(1e-12 * knots[k + 1], length / 4));
  }
  add(knots.back());
  return samples;
}

/// Brent's method works on the fraction of the bracket, so its precision is alike at all times.
Peak refine(const OfTime& curve, double from, Peak best, double to) {
  const auto depth = [&](double fraction) { return -curve(std::lerp(from, to, fraction)); };
  const auto [fraction, least] = optim::brent_minimum(depth, 0.0, 1.0, 24);
  return -least > best.value ? Peak{std::lerp(from, to, fraction), -least} : best;
}

Peak first_maximum(const OfTime& curve, const std::vector<Peak>& samples) {
  const double highest = std::ranges::max_element(samples, {}, &Peak::value)->value;
  Peak peak{NAN, NAN};
  for (std::size_t k = 0; k < samples.size(); ++k) {
    const Peak& before = samples[k > 0 ? k - 1 : k];
    const Peak& here = samples[k];
    const Peak& after = samples[std::min(k + 1, samples.size() - 1)];
    if ((k > 0 && before.value >= here.value) || after.value > here.value) continue;
    // Between samples, a curve rises by no more than a few times its fall to the lower neighbour.
    const double fall = here.value - std::min(before.value, after.value);
    if (here.value + 4 * fall < highest - equal_height * std::abs(highest)) continue;
    const Peak top = refine(curve, before.time, here, after.time);
    if (!(top.value <= peak.value + equal_height * std::abs(peak.value))) peak = top;
  }
  return peak;
}

/// When the curve, which is below `level` at `from` and not at `to`, reaches it. A corner lies on
/// a knot, so a time very near `to` is taken to be that.
double time_of_reaching(const OfTime& curve, double level, double from, double to) {
  const double high =
      optim::bisect(from, to, 30, [&](double t) { return curve(t) >= level; }).second;
  return to - high < 1e-3 * (to - from) ? to : high;
}

/// On a plateau, rounding alone chooses the maximum, so the peak's time is when the plateau begins.
double first_time_at(const OfTime& curve, const std::vector<Peak>& samples, Peak maximum) {
  const double level = maximum.value - equal_height * std::abs(maximum.value);
  const auto is_level = [&](const Peak& sample) { return sample.value >= level; };
  const auto first = std::ranges::find_if(samples, is_level);
  if (first == samples.end() || first->time > maximum.time) return maximum.time;
  const auto last = std::find_if_not(first, samples.end(), is_level) - 1;
  if (last->time - first->time <= shortest_plateau * samples.back().time) return maximum.time;
  if (first == samples.begin()) return first->time;
  return time_of_reaching(curve, level, (first - 1)->time, first->time);
}

}  // namespace

Peak find_peak(const OfTime& curve, std::span<const double> knots, bool may_jump) {
  const std::vector<Peak> samples = sample(curve, knots, may_jump);
  if (samples.empty()) return {NAN, NAN};
  const Peak maximum = first_maximum(curve, samples);
  return {first_time_at(curve, samples, maximum), maximum.value};
}

std::string rounded_time(const TimeAxis& axis, double time) {
  const double days = std::max(axis.in_days(time), 100.0);
  return rounded(time, 1 + static_cast<int>(std::log10(days)));
}

}  // namespace episteer::solve
