#pragma once

#include <cstdint>
#include <vector>

#include "kernel/function.hpp"

namespace episteer::kernel {

using Slot = std::uint32_t;

/// A pass over a tape takes at most a microsecond or so for each step, so it can stop within 5 ms.
inline constexpr std::size_t steps_per_checkpoint = 4096;

/// slots[result] = op(slots[operands]...). `Op::named` copies.
struct Instruction {
  expr::Op op;
  Slot result;
  std::array<Slot, 3> operands;
};

/// Straight-line code over numbered slots. The variables come first, then the others in the order
/// of the fields here. Only temporaries are written more than once.
struct Tape {
  Slot outputs = 0;
  Slot time = 0;
  Slot parameters = 0;
  Slot constants = 0;  ///< The results of `setup` follow them.
  Slot temporaries = 0;
  Slot size = 0;

  std::vector<double> numbers;     ///< The values of the constants.
  std::vector<Instruction> setup;  ///< It depends on the parameters alone.
  std::vector<Instruction> body;

  /// Every tape has these two constants, from which machine code makes its masks.
  [[nodiscard]] Slot one() const { return constants; }
  [[nodiscard]] Slot negative_zero() const { return constants + 1; }
};

/// Folds constants, and eliminates common subexpressions and dead code.
Tape record(const expr::Graph& graph, const Signature& signature);

}  // namespace episteer::kernel
