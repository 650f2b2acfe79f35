#include "kernel/x86.hpp"

namespace episteer::kernel::x86 {
namespace {

/// A prefix stores the high bits of register numbers inverted.
int inverted_bit(int reg, int bit) { return ~reg >> bit & 1; }

/// Appends the ModR/M byte and the displacement. One byte of displacement counts in `unit` bytes.
void append_operands(Assembler& out, int reg, Operand last, int unit) {
  const int registers = (reg & 7) << 3 | (last.reg & 7);
  if (!last.offset) return out.bytes({0xC0 | registers});
  const std::int32_t offset = *last.offset;
  if (offset == 0 && last.reg != rbp) return out.bytes({registers});  // With rbp it would mean rip.
  if (offset % unit == 0 && offset / unit == static_cast<std::int8_t>(offset / unit)) {
    return out.bytes({0x40 | registers, offset / unit});
  }
  out.bytes({0x80 | registers});
  out.immediate(offset, 4);
}

}  // namespace

void Assembler::bytes(std::initializer_list<int> values) {
  for (const int value : values) code.push_back(static_cast<std::uint8_t>(value));
}

void Assembler::immediate(std::uint64_t value, int size) {
  for (int i = 0; i < size; ++i) code.push_back(static_cast<std::uint8_t>(value >> 8 * i));
}

// The names of the fields are the manual's.
void Assembler::vector(Opcode opcode, int reg, int source, Operand last, Mask mask) {
  const int pp = doubles == 1 && opcode.has_scalar_form ? 3 : 1;  // F2 for "sd", 66 for "pd".
  const int vvvv_pp = (~source & 15) << 3 | pp;
  const int r = inverted_bit(reg, 3) << 7;
  const int rxb = r | inverted_bit(last.reg, 4) << 6 | inverted_bit(last.reg, 3) << 5;
  const int l = doubles == 4 ? 4 : 0;
  if (doubles == 8) {
    // 0x84 sets W, for doubles, and a bit that is always 1. 0x40 sets L'L to 512 bits.
    bytes({0x62, rxb | inverted_bit(reg, 4) << 4 | opcode.map, 0x84 | vvvv_pp,
           0x40 | inverted_bit(source, 4) << 3 | static_cast<int>(mask)});
  } else if (opcode.map == 1 && last.reg < 8) {
    bytes({0xC5, r | vvvv_pp | l});
  } else {
    bytes({0xC4, rxb | opcode.map, vvvv_pp | l});
  }
  bytes({opcode.byte});
  append_operands(*this, reg, last, doubles == 8 ? 64 : 1);
}

}  // namespace episteer::kernel::x86
