#include "solve/trajectory.hpp"

#include <algorithm>
#include <array>

#include "base/memory.hpp"

namespace episteer::solve {

namespace {

constexpr std::size_t block_size = 1 << 19;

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
  if (blocks_.back().size() + coefficients.size() > block_size) add_block();
  std::vector<double>& block = blocks_.back();
  knots_.push_back(until);
  pieces_.push_back({static_cast<std::uint32_t>(blocks_.size() - 1),
                     static_cast<std::uint32_t>(block.size()),
                     static_cast<std::uint32_t>(coefficients.size())});
  block.insert(block.end(), coefficients.begin(), coefficients.end());
  size_ += coefficients.size();
}

[[gnu::noinline]] void Trajectory::add_block() {
  // Whoever reads the run takes samples of it, which need up to half as much again.
  const double values = static_cast<double>(size_ + block_size + 4 * pieces());
  require_memory(1.5 * sizeof(double) * values, "this run", "take a shorter duration");
  blocks_.emplace_back().reserve(block_size);
}

void Trajectory::replace_from(std::size_t first, const Trajectory& tail) {
  merged_steps_ += pieces() - first - tail.pieces();
  for (std::size_t k = first; k < pieces(); ++k) size_ -= pieces_[k].size;
  blocks_.resize(pieces_[first].block + 1);
  blocks_.back().resize(pieces_[first].offset);
  pieces_.resize(first);
  knots_.resize(first + 1);
  for (std::size_t k = 0; k < tail.pieces(); ++k) append(tail.knots_[k + 1], tail.coefficients(k));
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
  return {coefficients(step), length > 0 ? (t - knots_[step]) / length : 0};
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

void Trajectory::reserve(std::size_t size) { blocks_.front().reserve(std::min(size, block_size)); }

void Trajectory::clear() {
  knots_.resize(1);
  pieces_.clear();
  blocks_.resize(1);
  blocks_.front().clear();
  size_ = merged_steps_ = 0;
  jumps_.clear();
}

}  // namespace episteer::solve
