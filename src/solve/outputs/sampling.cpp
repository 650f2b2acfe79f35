#include "solve/outputs/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "base/progress.hpp"

namespace episteer::solve {
namespace {

using linalg::Matrix;
using linalg::Vector;

// These values are our own choices.
constexpr std::size_t fewest_probes = 4;
constexpr std::size_t most_probes = 64;
constexpr double least_share_of_step = 1.0 / 64;  ///< Only a jump still shows at this scale.
constexpr double least_range = 1e-5;  ///< A smaller share of a curve's size is the solver's error.

/// Where the line between two times misses the curves most.
struct WorstMiss {
  double size;
  double from;
  double time;
  double to;

  bool operator<(const WorstMiss& other) const { return size < other.size; }
};

class ChordCheck {
 public:
  ChordCheck(const Trajectory& trajectory, const CurvesAt& curves, const Vector& times)
      : knots_(trajectory.knots()), curves_(curves) {
    Vector low;
    Vector high;
    for (std::size_t k = 1; k < times.size(); ++k) {
      const Matrix values = curves_(probes(times[k - 1], times[k]));
      low.resize(values.columns(), INFINITY);
      high.resize(values.columns(), -INFINITY);
      for (std::size_t row = 0; row < values.rows(); ++row) {
        for (std::size_t i = 0; i < values.columns(); ++i) {
          if (!std::isfinite(values(row, i))) continue;
          low[i] = std::min(low[i], values(row, i));
          high[i] = std::max(high[i], values(row, i));
        }
      }
    }
    for (std::size_t i = 0; i < low.size(); ++i)
      ranges_.push_back(std::max(high[i] - low[i], least_range * std::abs(high[i])));
  }

  WorstMiss operator()(double from, double to) const {
    WorstMiss worst{0, from, from, to};
    const auto next = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, from);
    if (to <= *next && to - from < least_share_of_step * (*next - *(next - 1))) return worst;
    const Vector times = probes(from, to);
    const Matrix values = curves_(times);
    const std::size_t last = times.size() - 1;
    for (std::size_t row = 1; row < last; ++row) {
      const double share = (times[row] - from) / (to - from);
      for (std::size_t i = 0; i < ranges_.size(); ++i) {
        const double line = values(0, i) + share * (values(last, i) - values(0, i));
        const double miss = std::abs(values(row, i) - line) / ranges_[i];
        if (miss > worst.size && std::isfinite(miss)) worst = {miss, from, times[row], to};
      }
    }
    return worst;
  }

 private:
  /// From end to end, spread evenly over the solver's steps, which crowd where much happens.
  [[nodiscard]] Vector probes(double from, double to) const {
    checkpoint();
    const auto first = std::ranges::upper_bound(knots_, from);
    const std::size_t steps = 1 + (std::lower_bound(first, knots_.end(), to) - first);
    const auto edge = [&](std::size_t k) { return k == 0 ? from : k == steps ? to : first[k - 1]; };
    const std::size_t count = std::clamp(2 * steps, fewest_probes, most_probes);
    Vector times(count + 1, to);
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t step = k * steps / count;
      times[k] =
          std::lerp(edge(step), edge(step + 1), static_cast<double>(k * steps % count) / count);
    }
    return times;
  }

  const Vector& knots_;
  const CurvesAt& curves_;
  Vector ranges_;
};

Vector sides_of_jumps(const Trajectory& trajectory, double from, double to) {
  Vector sides;
  for (const double knot : trajectory.knots()) {
    if (knot <= from || knot > to || trajectory.jump_near(knot, 0) == nullptr) continue;
    sides.insert(sides.end(), {knot * (1 - 10 * Trajectory::same_instant), knot});
  }
  return sides;
}

CurvesAt first_components(const Trajectory& trajectory, std::size_t count) {
  return [&trajectory, count](std::span<const double> times) {
    Matrix values(times.size(), count);
    std::size_t step = 0;
    for (std::size_t k = 0; k < times.size(); ++k) trajectory.at(times[k], values.row(k), step);
    return values;
  };
}

}  // namespace

void insert_times(Vector& times, std::span<const double> further) {
  times.insert(times.end(), further.begin(), further.end());
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
}

Vector following_times(const Trajectory& trajectory, const CurvesAt& curves, Vector times,
                       Fidelity fidelity) {
  if (times.size() < 2) return times;
  const Vector sides = sides_of_jumps(trajectory, times.front(), times.back());
  if (fidelity.sides_of_jumps && sides.size() <= 2 * fidelity.most_added)
    insert_times(times, sides);

  const ChordCheck check(trajectory, curves, times);
  std::priority_queue<WorstMiss> misses;
  for (std::size_t k = 1; k < times.size(); ++k) misses.push(check(times[k - 1], times[k]));
  Vector added;
  while (added.size() < fidelity.most_added && misses.top().size > fidelity.tolerance) {
    const WorstMiss worst = misses.top();
    misses.pop();
    added.push_back(worst.time);
    misses.push(check(worst.from, worst.time));
    misses.push(check(worst.time, worst.to));
  }
  insert_times(times, added);
  return times;
}

Vector following_times(const Trajectory& trajectory, std::size_t components, Vector times) {
  return following_times(trajectory, first_components(trajectory, components), std::move(times));
}

Vector refined_if_coarse(const Trajectory& trajectory, std::size_t components, Vector times) {
  constexpr double tolerated = 0.05;
  const CurvesAt curves = first_components(trajectory, components);
  // An event's jump is no reason, as the rows are then often on it.
  Vector sided = times;
  insert_times(sided, sides_of_jumps(trajectory, times.front(), times.back()));
  if (following_times(trajectory, curves, sided, {tolerated, 1, false}) == sided) return times;
  return following_times(trajectory, curves, std::move(times));
}

}  // namespace episteer::solve
