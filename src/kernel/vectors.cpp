#include "kernel/vectors.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "base/context.hpp"
#include "base/error.hpp"

namespace episteer::kernel {
namespace {

/// Windows gets none: it has another calling convention, and GCC misaligns vectors on its stack.
Vectors supported_vectors() {
#if defined(__x86_64__) && !defined(_WIN32)
  if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    return Vectors::avx512;
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return Vectors::avx2;
#endif
  return Vectors::none;
}

}  // namespace

std::string_view name_of(Vectors level) {
  return std::array{"none", "avx2", "avx512"}[static_cast<std::size_t>(level)];
}

Vectors available_vectors() {
  const std::string& cap = context().widest_vectors;
  if (cap.empty()) return supported_vectors();
  for (const Vectors level : {Vectors::none, Vectors::avx2, Vectors::avx512}) {
    if (name_of(level) == cap) return std::min(level, supported_vectors());
  }
  reject("EPISTEER_VECTORS is '" + cap + "'", "set it to none, avx2 or avx512");
}

}  // namespace episteer::kernel
