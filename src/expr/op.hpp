#pragma once

#include <cmath>
#include <cstdint>
#include <string_view>

// No switch over the operations has a default, so each fails to compile until it has a new one.
#pragma GCC diagnostic error "-Wswitch"

namespace episteer::expr {

// clang-format off
enum class Op : std::uint8_t {
  constant, symbol,
  named,  // Its operand, under a name: a parameter, a definition, a flow or a control.
  negate, abs, exp, log, sqrt, sin, cos, tanh, floor, ceil, gamma_function,
  cumulative, per_period, peak, peak_day, final_value,  // Over time; `per_period` is new(x).
  add, subtract, multiply, divide, power, min, max, mod,
  polygamma,  // polygamma(n, x), which the derivatives of the gamma function need.
  less, less_equal, equal,  // 1 or 0. step(x) is 0 <= x.
  choose,  // if(c, a, b). The tests of ranges below rely on these groups and their order.
};
// clang-format on

constexpr int arity(Op op) {
  if (op <= Op::symbol) return 0;
  if (op <= Op::final_value) return 1;
  return op == Op::choose ? 3 : 2;
}

constexpr bool is_comparison(Op op) { return op >= Op::less && op <= Op::equal; }

/// Whether the value jumps each time that something passes a whole number.
constexpr bool is_staircase(Op op) { return op == Op::floor || op == Op::ceil || op == Op::mod; }

constexpr bool can_jump(Op op) { return is_comparison(op) || is_staircase(op); }

/// Whether the value needs a solution in time, and not just the present state.
constexpr bool is_over_time(Op op) { return op >= Op::cumulative && op <= Op::final_value; }

/// Whether the value is one number for a whole run.
constexpr bool is_reduction(Op op) { return op >= Op::peak && op <= Op::final_value; }

/// The name by which a model file calls the operation; empty if it is not a function.
std::string_view function_name(Op op);

/// a - b floor(a / b), which has the sign of b.
double modulo(double a, double b);

/// The derivative of order n + 1 of log Γ(x). NaN unless n is a whole number from 0 to 20.
double polygamma(double n, double x);

/// What each operation means. Machine code must agree with this to the last bit.
inline double apply(Op op, double a, double b = 0, double c = 0) {
  // clang-format off
  switch (op) {
    case Op::named: return a;
    case Op::negate: return -a;
    case Op::abs: return std::abs(a);
    case Op::exp: return std::exp(a);
    case Op::log: return std::log(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tanh: return std::tanh(a);
    case Op::floor: return std::floor(a);
    case Op::ceil: return std::ceil(a);
    case Op::gamma_function: return std::tgamma(a);
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return std::pow(a, b);
    case Op::min: return a < b ? a : b;
    case Op::max: return a > b ? a : b;
    case Op::mod: return modulo(a, b);
    case Op::polygamma: return polygamma(a, b);
    case Op::less: return a < b ? 1 : 0;
    case Op::less_equal: return a <= b ? 1 : 0;
    case Op::equal: return a == b ? 1 : 0;
    case Op::choose: return a != 0 ? b : c;
    case Op::constant: case Op::symbol: case Op::cumulative: case Op::per_period: case Op::peak:
    case Op::peak_day: case Op::final_value: break;
  }
  // clang-format on
  return NAN;
}

}  // namespace episteer::expr
