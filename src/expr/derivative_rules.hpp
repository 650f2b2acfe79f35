#pragma once

#include "expr/op.hpp"

namespace episteer::expr {

/// The differential of y = op(a, b, c), given those of the operands. This one table serves the
/// forward mode, where T is a Term and Value a Node, and the reverse mode, where both are numbers.
template <class Value, class T>
Value chain_rule(Op op, T y, T a, T b, T da, T db, T dc) {
  const auto along_base = [&] { return b * a.apply(Op::power, b - 1) * da; };
  // The slope of a^b along b is y log |a|, which tends to 0 as a does. A negative base has a real
  // power only for a whole b, and then this is the real part of the slope.
  const auto along_exponent = [&] {
    return a.apply(Op::equal).apply(Op::choose, {}, y * a.apply(Op::abs).apply(Op::log)) * db;
  };
  // clang-format off
  switch (op) {
    case Op::named: return da;
    case Op::negate: return -da;
    case Op::abs: return a.apply(Op::less).apply(Op::choose, -da, da);
    case Op::exp: return y * da;
    case Op::log: return da / a;
    case Op::sqrt: return da / (2 * y);
    case Op::sin: return a.apply(Op::cos) * da;
    case Op::cos: return -a.apply(Op::sin) * da;
    case Op::tanh: return (1 - y * y) * da;
    case Op::gamma_function: return y * b.apply(Op::polygamma, a) * da;  // Here b is 0.
    case Op::polygamma: return T{a + 1}.apply(Op::polygamma, b) * db;
    case Op::mod: return da - T{a / b}.apply(Op::floor) * db;
    case Op::add: return da + db;
    case Op::subtract: return da - db;
    case Op::multiply: return da * b + a * db;
    case Op::divide: return (da - y * db) / b;
    case Op::power:
      if (Value(db) == Value()) return along_base();
      return Value(da) == Value() ? along_exponent() : along_base() + along_exponent();
    case Op::min: return a.apply(Op::less, b).apply(Op::choose, da, db);
    case Op::max: return b.apply(Op::less, a).apply(Op::choose, da, db);
    case Op::choose: return a.apply(Op::choose, db, dc);
    case Op::constant: case Op::symbol: case Op::less: case Op::less_equal: case Op::equal:
    case Op::cumulative: case Op::per_period: case Op::peak: case Op::peak_day:
    case Op::final_value: case Op::floor: case Op::ceil: break;
  }
  // clang-format on
  return {};
}

}  // namespace episteer::expr
