#include "control/caputo/samples.hpp"

#include <algorithm>

#include "solve/trajectory.hpp"

namespace episteer::control::caputo {
namespace {

std::size_t nearest(std::span<const double> times, double time) {
  const std::size_t next =
      std::lower_bound(times.begin() + 1, times.end() - 1, time) - times.begin();
  return time - times[next - 1] < times[next] - time ? next - 1 : next;
}

Matrix means(const Scheme& scheme, const StagePath& path, std::span<const double> times) {
  Matrix sums(times.size(), path.front().size());
  Vector days(times.size());
  for (std::size_t k = 0; k < path.size(); ++k) {
    const Scheme::Step& step = scheme.steps()[k];
    for (std::size_t s = 0; s < stage_count; ++s) {
      const std::size_t row = nearest(times, step.times()[s]);
      days[row] += step.days(s);
      for (std::size_t i = 0; i < sums.columns(); ++i) sums(row, i) += step.days(s) * path[k][i][s];
    }
  }
  for (std::size_t row = 0; row < times.size(); ++row) {
    // Of two times that differ by mere rounding, the second may have no stage.
    for (std::size_t i = 0; i < sums.columns(); ++i) {
      sums(row, i) = days[row] > 0 || row == 0 ? sums(row, i) / days[row] : sums(row - 1, i);
    }
  }
  return sums;
}

}  // namespace

Matrix sample_states(const Scheme& scheme, const StagePath& states, Vector initial,
                     std::span<const double> times) {
  Vector start = std::move(initial);
  solve::Trajectory trajectory(start.size());
  for (std::size_t k = 0; k < states.size(); ++k) {
    trajectory.append(scheme.steps()[k].until, solve::caputo::polynomials(start, states[k]));
    for (std::size_t i = 0; i < start.size(); ++i) start[i] = states[k][i].back();
  }
  Matrix values(times.size(), start.size());
  for (std::size_t k = 0; k < times.size(); ++k) trajectory.at(times[k], values.row(k));
  return values;
}

Matrix sample_costates(const Scheme& scheme, const StagePath& costates,
                       std::span<const double> times, bool averaged) {
  if (averaged) return means(scheme, costates, times);
  Vector first;  // The first step is very short.
  for (const Stages& stages : costates.front()) first.push_back(stages.front());
  return sample_states(scheme, costates, first, times);
}

Matrix gather_multipliers(const Scheme& scheme, const Matrix& multipliers,
                          std::span<const double> times) {
  Matrix result(times.size(), multipliers.columns());
  for (std::size_t row = 0; row < multipliers.rows(); ++row) {
    const double time = scheme.steps()[row / stage_count].times()[row % stage_count];
    linalg::add_scaled(result.row(nearest(times, time)), 1, multipliers.row(row));
  }
  return result;
}

}  // namespace episteer::control::caputo
