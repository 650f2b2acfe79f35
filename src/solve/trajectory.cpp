#include "solve/trajectory.hpp"

#include <algorithm>
#include <array>

namespace episteer::solve {

namespace {

/// Horner's rule for `count` neighbouring components, which the compiler makes a vector.
template <std::size_t count>
void evaluate(std::span<const double> coefficients, std::size_t components, double theta,
              std::size_t first, double* values) {
  const double* const lowest = coefficients.data() + first;
  const double* term = lowest + coefficients.size() - components;
  std::array<double, count> sums;
  std::copy_n(term, count, sums.begin());
  while (term != lowest) {
    term -= components;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i) sums[i] = sums[i] * theta + term[i];
  }
  std::ranges::copy(sums, values + first);
}

}  // namespace

void evaluate_polynomials(std::span<const double> coefficients, std::size_t components,
                          double theta, std::span<double> values) {
  std::size_t i = 0;
  for (; i + 4 <= values.size(); i += 4)
    evaluate<4>(coefficients, components, theta, i, values.data());
  for (; i < values.size(); ++i) evaluate<1>(coefficients, components, theta, i, values.data());
}

// Every step of every run comes here, so `insert` is inlined even where the batch has other
// callers.
[[gnu::flatten]] void Trajectory::append(double until, std::span<const double> coefficients) {
  knots_.push_back(until);
  coefficients_.insert(coefficients_.end(), coefficients.begin(), coefficients.end());
  offsets_.push_back(coefficients_.size());
}

const Trajectory::Jump* Trajectory::jump_near(double t, double distance) const {
  const auto next = std::ranges::upper_bound(jumps_, t + distance, {}, &Jump::time);
  return next != jumps_.begin() && std::prev(next)->time >= t - distance ? &*std::prev(next)
                                                                         : nullptr;
}

void Trajectory::at(double t, std::span<double> values) const {
  std::size_t step = 0;
  at(t, values, step);
}

inline std::pair<std::span<const double>, double> Trajectory::locate(double t,
                                                                     std::size_t& step) const {
  if (has_jumps()) {
    if (const Jump* jump = jump_near(t, same_instant * t)) t = std::max(t, jump->time);
  }
  const auto holds = [&](std::size_t k) {
    return k + 1 < knots_.size() && knots_[k] <= t && t < knots_[k + 1];
  };
  if (!holds(step) && !holds(++step)) {
    step = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, t) - knots_.begin() - 1;
  }
  const double length = knots_[step + 1] - knots_[step];
  const std::span coefficients(coefficients_.data() + offsets_[step],
                               coefficients_.data() + offsets_[step + 1]);
  return {coefficients, length > 0 ? (t - knots_[step]) / length : 0};
}

void Trajectory::at(double t, std::span<double> values, std::size_t& step) const {
  const auto [coefficients, theta] = locate(t, step);
  evaluate_polynomials(coefficients, components_, theta, values);
}

void Trajectory::at(double t, std::span<const std::size_t> wanted, std::span<double> values,
                    std::size_t& step) const {
  const auto [coefficients, theta] = locate(t, step);
  if (theta == 0) {
    for (const std::size_t i : wanted) values[i] = coefficients[i];
    return;
  }
  for (const std::size_t i : wanted)
    evaluate<1>(coefficients, components_, theta, i, values.data());
}

void Trajectory::reserve(std::size_t size) { coefficients_.reserve(size); }

void Trajectory::clear() {
  knots_.resize(1);
  offsets_.resize(1);
  coefficients_.clear();
  jumps_.clear();
}

}  // namespace episteer::solve
