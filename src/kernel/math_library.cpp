#include "kernel/math_library.hpp"

#if defined(__x86_64__) && defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35)
#define EPISTEER_HAS_LIBMVEC

// glibc's vector functions, under their names in the x86-64 vector ABI. Linking libm brings them.
extern "C" {
void _ZGVdN4v_exp(), _ZGVdN4v_log(), _ZGVdN4v_sin(), _ZGVdN4v_cos(), _ZGVdN4v_tanh();
void _ZGVeN8v_exp(), _ZGVeN8v_log(), _ZGVeN8v_sin(), _ZGVeN8v_cos(), _ZGVeN8v_tanh();
void _ZGVdN4vv_pow(), _ZGVeN8vv_pow();
}
#endif

namespace episteer::kernel {
namespace {

using expr::Op;
using Unary = double (*)(double);
using Binary = double (*)(double, double);

template <class OfOne, class OfTwo>
std::uintptr_t select(Op op, OfOne exp, OfOne log, OfOne sin, OfOne cos, OfOne tanh, OfTwo power) {
  // clang-format off
  switch (op) {
    case Op::exp: return reinterpret_cast<std::uintptr_t>(exp);
    case Op::log: return reinterpret_cast<std::uintptr_t>(log);
    case Op::sin: return reinterpret_cast<std::uintptr_t>(sin);
    case Op::cos: return reinterpret_cast<std::uintptr_t>(cos);
    case Op::tanh: return reinterpret_cast<std::uintptr_t>(tanh);
    case Op::power: return reinterpret_cast<std::uintptr_t>(power);
    case Op::constant: case Op::symbol: case Op::named: case Op::negate: case Op::abs:
    case Op::sqrt: case Op::cumulative: case Op::per_period: case Op::peak: case Op::peak_day:
    case Op::final_value: case Op::add: case Op::subtract: case Op::multiply: case Op::divide:
    case Op::min: case Op::max: case Op::less: case Op::less_equal: case Op::equal:
    case Op::choose: case Op::floor: case Op::ceil: case Op::mod: case Op::gamma_function:
    case Op::polygamma: break;
  }
  // clang-format on
  return 0;
}

template <Op op>
double of_one(double a, double b) {
  return expr::apply(op, a, b);
}

#ifdef __x86_64__
using Four [[gnu::vector_size(32)]] = double;
using Eight [[gnu::vector_size(64)]] = double;

template <Op op>
[[gnu::target("avx2")]] Four of_four(Four a, Four b) {
  for (int i = 0; i < 4; ++i) a[i] = expr::apply(op, a[i], b[i]);
  return a;
}

template <Op op>
[[gnu::target("avx512f")]] Eight of_eight(Eight a, Eight b) {
  for (int i = 0; i < 8; ++i) a[i] = expr::apply(op, a[i], b[i]);
  return a;
}
#endif

/// For a function that the C library does not have for vectors.
template <Op op>
std::uintptr_t lane_by_lane(std::size_t doubles) {
#ifdef __x86_64__
  if (doubles == 4) return reinterpret_cast<std::uintptr_t>(&of_four<op>);
  if (doubles == 8) return reinterpret_cast<std::uintptr_t>(&of_eight<op>);
#endif
  return doubles == 1 ? reinterpret_cast<std::uintptr_t>(&of_one<op>) : 0;
}

}  // namespace

std::uintptr_t library_function(Op op, std::size_t doubles) {
  if (op == Op::gamma_function) return lane_by_lane<Op::gamma_function>(doubles);
  if (op == Op::polygamma) return lane_by_lane<Op::polygamma>(doubles);
  if (doubles == 1) return select<Unary, Binary>(op, ::exp, ::log, ::sin, ::cos, ::tanh, ::pow);
#ifdef EPISTEER_HAS_LIBMVEC
  if (doubles == 4) {
    return select(op, _ZGVdN4v_exp, _ZGVdN4v_log, _ZGVdN4v_sin, _ZGVdN4v_cos, _ZGVdN4v_tanh,
                  _ZGVdN4vv_pow);
  }
  return select(op, _ZGVeN8v_exp, _ZGVeN8v_log, _ZGVeN8v_sin, _ZGVeN8v_cos, _ZGVeN8v_tanh,
                _ZGVeN8vv_pow);
#else
  return 0;
#endif
}

}  // namespace episteer::kernel
