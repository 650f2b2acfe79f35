#pragma once

#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

namespace episteer::optim {

/// Bisection: narrows a bracket in which `is_past` turns true, and returns its two ends.
/// `middle(before, after)` gives the next point to try, or nothing to stop early.
template <class Point, class IsPast, class Middle>
std::pair<Point, Point> bisect(Point before, Point after, int halvings, const IsPast& is_past,
                               const Middle& middle) {
  for (; halvings > 0; --halvings) {
    const std::optional<Point> next = middle(before, after);
    if (!next) break;
    (is_past(*next) ? after : before) = *next;
  }
  return {before, after};
}

/// Bisection of numbers, in either order. It stops early once the ends are neighbouring doubles.
template <class IsPast>
std::pair<double, double> bisect(double before, double after, int halvings, const IsPast& is_past) {
  return bisect(before, after, halvings, is_past, [](double a, double b) {
    const double middle = std::midpoint(a, b);
    return middle == a || middle == b ? std::nullopt : std::optional(middle);
  });
}

/// A root of f, by false position with the Illinois rule. It stops once |f| is within `tolerance`.
/// Nothing unless f changes sign between a and b, or if it does so by a jump.
template <class Function>
std::optional<double> root_between(const Function& f, double a, double b, double tolerance) {
  constexpr int most_iterations = 100;
  constexpr double largest_residual = 1e-9;  // More than this is left only by a jump.
  double at_a = f(a);
  double at_b = f(b);
  if (!(at_a * at_b <= 0)) return {};
  for (int iteration = 0; iteration < most_iterations && std::abs(at_b) > tolerance; ++iteration) {
    const double next = (a * at_b - b * at_a) / (at_b - at_a);
    if (next == b) break;
    const double at_next = f(next);
    if (at_next * at_b < 0) {
      a = b;
      at_a = at_b;
    } else {
      at_a /= 2;
    }
    b = next;
    at_b = at_next;
  }
  return std::abs(at_b) < largest_residual ? std::optional(b) : std::nullopt;
}

}  // namespace episteer::optim
