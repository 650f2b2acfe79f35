#pragma once

#include <memory>
#include <optional>

#include "kernel/tape.hpp"
#include "kernel/vectors.hpp"

namespace episteer::kernel {

struct MachineCode {
  using Entry = void (*)(double* workspace, const double* variables, double* outputs);

  Entry setup;
  Entry body;
  std::shared_ptr<void> memory;
};

/// Compiles a tape for slots of `width` values. It returns nothing if `level` is none, the C
/// library lacks a function, or the system refuses executable memory. Another back end would plug
/// in here.
std::optional<MachineCode> assemble(const Tape& tape, std::size_t width, Vectors level);

}  // namespace episteer::kernel
