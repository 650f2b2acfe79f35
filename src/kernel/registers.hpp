#pragma once

#include <functional>

#include "kernel/tape.hpp"

namespace episteer::kernel {

/// Allocates registers to slots along straight-line code. When none is free, it spills the one
/// whose next use is furthest away (Belady 1966).
class Registers {
 public:
  using Move = std::function<void(int reg, Slot slot)>;

  Registers(int count, std::span<const Instruction> code, Slot slots, Move load, Move store);

  /// Goes on to this instruction of the code.
  void begin(std::size_t position);
  [[nodiscard]] Slot slot(int index) const { return code_[position_].operands[index]; }
  /// Returns the register with this operand, which is loaded if need be.
  int operand(int index);
  /// Whether the operand is better read from memory, as no register has it or soon needs it.
  [[nodiscard]] bool stays_in_memory(int index) const;
  /// Returns a register for the result, perhaps an operand's. Ask for the operands first.
  int result();

  /// Stores every live value. A call may overwrite all vector registers.
  void spill_all();
  /// Records where a call has left its result.
  void result_is_in(int reg);

 private:
  static constexpr std::uint32_t never = UINT32_MAX;

  struct Content {
    Slot slot = never;
    std::uint32_t next_use = never;
    bool dirty = false;  ///< The slot in memory does not hold the value yet.
  };

  struct NextUses {
    std::array<std::uint32_t, 3> operands;
    std::uint32_t result;
  };

  [[nodiscard]] int find(Slot wanted) const;
  int evict();
  void spill(int reg);
  void release_operands();

  std::span<const Instruction> code_;
  std::vector<NextUses> next_uses_;
  std::vector<Content> contents_;
  std::size_t position_ = 0;
  Move load_;
  Move store_;
};

}  // namespace episteer::kernel
