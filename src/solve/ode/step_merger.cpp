#include "solve/ode/step_merger.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

namespace episteer::solve {
namespace {

/// A smaller system, or a shorter run, is not worth the work.
constexpr std::size_t fewest_merged_states = 48;
constexpr std::size_t fewest_merged_values = 1 << 17;
constexpr std::size_t fewest_merged_steps = 8;

/// At the limit of stability the steps carry noise of about the tolerance, which no smooth curve
/// follows. At the default, this factor leaves seven digits.
constexpr double merged_rtol_factor = 10;
constexpr std::size_t merged_terms = 8;

/// The polynomials through the trajectory at the Chebyshev points of these pieces, ends included.
std::vector<double> chebyshev_interpolant(const Trajectory& trajectory, std::size_t first,
                                          std::size_t last) {
  const std::size_t n = trajectory.components();
  std::vector<double> terms(merged_terms * n);
  const auto term = [&](std::size_t k) { return std::span(terms).subspan(k * n, n); };
  std::array<double, merged_terms> nodes{};
  std::size_t piece = first;
  const std::vector<double>& knots = trajectory.knots();
  for (std::size_t k = 0; k < merged_terms; ++k) {
    nodes[k] = (1 - std::cos(std::numbers::pi * static_cast<double>(k) / (merged_terms - 1))) / 2;
    const double t = std::lerp(knots[first], knots[last], nodes[k]);
    while (piece + 1 < last && knots[piece + 1] <= t) ++piece;
    evaluate_polynomials(trajectory.coefficients(piece), n,
                         (t - knots[piece]) / (knots[piece + 1] - knots[piece]), term(k));
  }
  // Divided differences, and then powers of θ (Björck and Pereyra 1970).
  for (std::size_t order = 1; order < merged_terms; ++order) {
    for (std::size_t k = merged_terms - 1; k >= order; --k) {
      const double factor = 1 / (nodes[k] - nodes[k - order]);
      for (std::size_t i = k * n; i < (k + 1) * n; ++i)
        terms[i] = (terms[i] - terms[i - n]) * factor;
    }
  }
  for (std::size_t order = merged_terms - 1; --order > 0;) {
    for (std::size_t i = order * n; i + n < terms.size(); ++i)
      terms[i] -= nodes[order] * terms[i + n];
  }
  return terms;
}

}  // namespace

StepMerger::StepMerger(double rtol, std::size_t states, std::size_t compartments)
    : tolerance_(merged_rtol_factor * rtol),
      states_(states),
      compartments_(compartments),
      is_large_(states >= fewest_merged_states) {}

void StepMerger::merge(Trajectory& trajectory, std::span<const double> scales) {
  if (trajectory.size() >= fewest_merged_values) {
    Trajectory merged(trajectory.components());
    merge_range(trajectory, first_, trajectory.pieces(), scales, merged);
    trajectory.replace_from(first_, merged);
  }
  restart(trajectory);
}

void StepMerger::merge_range(const Trajectory& from, std::size_t first, std::size_t last,
                             std::span<const double> scales, Trajectory& to) const {
  const std::vector<double>& knots = from.knots();
  if (last - first < fewest_merged_steps) {
    for (std::size_t k = first; k < last; ++k) to.append(knots[k + 1], from.coefficients(k));
    return;
  }
  const std::vector<double> polynomials = chebyshev_interpolant(from, first, last);
  if (is_close(from, first, last, scales, polynomials)) return to.append(knots[last], polynomials);
  merge_range(from, first, (first + last) / 2, scales, to);
  merge_range(from, (first + last) / 2, last, scales, to);
}

bool StepMerger::is_close(const Trajectory& from, std::size_t first, std::size_t last,
                          std::span<const double> scales,
                          std::span<const double> polynomials) const {
  constexpr double rounding = 1e-14;
  const std::size_t n = from.components();
  const std::span<const double> start = from.coefficients(first);
  const std::span<const double> late = from.coefficients(last - 1);
  std::vector<double> allowed(n);
  for (std::size_t i = 0; i < n; ++i) {
    // Outputs are differences of an integral, so its error is measured against its growth.
    const double size = std::min(std::abs(start[i]), std::abs(late[i]));
    allowed[i] = i % states_ >= compartments_
                     ? tolerance_ * std::abs(late[i] - start[i]) + rounding * (size + scales[i])
                     : tolerance_ * (size + scales[i]);
  }
  const std::vector<double>& knots = from.knots();
  std::vector<double> values(n);
  for (std::size_t k = first + 1; k < last; ++k) {
    const double theta = (knots[k] - knots[first]) / (knots[last] - knots[first]);
    evaluate_polynomials(polynomials, n, theta, values);
    const std::span<const double> exact = from.coefficients(k);
    for (std::size_t i = 0; i < n; ++i) {
      if (!(std::abs(values[i] - exact[i]) <= allowed[i])) return false;
    }
  }
  return true;
}

}  // namespace episteer::solve
