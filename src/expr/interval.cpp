#include "expr/interval.hpp"

#include <algorithm>
#include <numbers>

namespace episteer::expr {
namespace {

Interval hull(std::initializer_list<double> values) {
  if (std::ranges::any_of(values, [](double x) { return std::isnan(x); })) return {};
  return {std::min(values), std::max(values)};
}

/// For an operation that is monotone in each operand. Where 0 meets infinity, the other corners
/// give the bounds.
Interval at_corners(Op op, Interval a, Interval b) {
  const auto at = [op](double x, double y) {
    if (op == Op::multiply && (x == 0 || y == 0)) return 0.0;
    return op == Op::divide && (x == 0 || std::isinf(y)) ? 0.0 : apply(op, x, y);
  };
  return hull({at(a.low, b.low), at(a.low, b.high), at(a.high, b.low), at(a.high, b.high)});
}

/// For an operation that is monotone on either side of a = 0.
Interval at_corners_and_zero(Op op, Interval a, Interval b) {
  if (!a.holds(0)) return at_corners(op, a, b);
  const Interval left = at_corners(op, {a.low, a.low < 0 ? -0.0 : 0.0}, b);
  const Interval right = at_corners(op, {0, a.high}, b);
  return hull({left.low, left.high, right.low, right.high});
}

Interval quotient(Interval a, Interval b) {
  if (b.low < 0 && b.high > 0) return {};
  return at_corners(Op::divide, a, {b.low + 0.0, b.low < 0 && b.high == 0 ? -0.0 : b.high});
}

Interval wave(Op op, Interval a) {
  constexpr double pi = std::numbers::pi;
  const double crest = op == Op::sin ? pi / 2 : 0;
  const auto reaches = [&](double phase) {
    return a.holds(phase + 2 * pi * std::ceil((a.low - phase) / (2 * pi)));
  };
  const Interval ends = at_corners(op, a, {});
  return {reaches(crest + pi) ? -1 : ends.low, reaches(crest) ? 1 : ends.high};
}

Interval remainder_of(Interval a, Interval b) {
  if (b.holds(0)) return {std::min(b.low, 0.0), std::max(b.high, 0.0)};
  const bool is_one_tooth = b.is_point() && std::floor(a.low / b.low) == std::floor(a.high / b.low);
  if (is_one_tooth && std::isfinite(a.low)) return at_corners(Op::mod, a, b);
  return hull({0, b.low, b.high});
}

/// For x > 0, Γ falls to one minimum and then rises. Elsewhere it has poles.
Interval gamma_of(Interval a) {
  constexpr double lowest_at = 1.4616321449683623;
  if (a.low < 0 && !a.is_point()) return {};
  const Interval ends = at_corners(Op::gamma_function, a, {});
  return {a.holds(lowest_at) ? std::tgamma(lowest_at) : ends.low, ends.high};
}

}  // namespace

Interval enclose(Op op, Interval a, Interval b, Interval c) {
  switch (op) {
    case Op::add:
      return hull({a.low + b.low, a.high + b.high});
    case Op::subtract:
      return hull({a.low - b.high, a.high - b.low});
    case Op::abs:
      return at_corners_and_zero(op, a, b);
    case Op::power:
      return a.low < 0 && !b.is_point() ? Interval{} : at_corners_and_zero(op, a, b);
    case Op::sin:
    case Op::cos:
      return wave(op, a);
    case Op::divide:
      return quotient(a, b);
    case Op::mod:
      return remainder_of(a, b);
    case Op::gamma_function:
      return gamma_of(a);
    case Op::polygamma:
      return a.is_point() && (b.low > 0 || b.is_point()) ? at_corners(op, a, b) : Interval{};
    case Op::equal:
      if (a.high < b.low || b.high < a.low) return {0, 0};
      return {a.is_point() && b.is_point() ? 1.0 : 0.0, 1};
    case Op::choose:
      if (!a.holds(0)) return b;
      return a.is_point() ? c : hull({b.low, b.high, c.low, c.high});
    // clang-format off
    case Op::named: case Op::negate: case Op::exp: case Op::log: case Op::sqrt: case Op::tanh:
    case Op::multiply: case Op::min: case Op::max: case Op::less: case Op::less_equal:
    case Op::floor: case Op::ceil:
      return at_corners(op, a, b);
    case Op::constant: case Op::symbol: case Op::cumulative: case Op::per_period: case Op::peak:
    case Op::peak_day: case Op::final_value: break;
      // clang-format on
  }
  return {};
}

}  // namespace episteer::expr
