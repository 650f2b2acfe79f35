#pragma once

#include <cmath>
#include <optional>

namespace episteer::analysis {

/// A root of f, by false position with the Illinois rule. It stops once |f| is within `tolerance`.
/// Nothing unless f changes sign between a and b, or if it does so by a jump.
template <class Function>
std::optional<double> root_between(const Function& f, double a, double b, double tolerance) {
  double at_a = f(a);
  double at_b = f(b);
  if (!(at_a * at_b <= 0)) return {};
  for (int iteration = 0; iteration < 100 && std::abs(at_b) > tolerance; ++iteration) {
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
  return std::abs(at_b) < 1e-9 ? std::optional(b) : std::nullopt;
}

}  // namespace episteer::analysis
