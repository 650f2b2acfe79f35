#pragma once

#include <cstddef>

#include "expr/op.hpp"

namespace episteer::kernel {

/// Returns the address of the C library's function for vectors of 1, 4 or 8 doubles, or 0 if it has
/// none. The function takes its arguments in vector registers 0 and 1, and leaves its result in 0.
std::uintptr_t library_function(expr::Op op, std::size_t doubles);

}  // namespace episteer::kernel
