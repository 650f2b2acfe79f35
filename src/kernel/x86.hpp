#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <vector>

/// Encodes the few x86-64 instructions that machine code needs. The formats are those of chapter 2
/// of volume 2 of Intel's Software Developer's Manual: VEX for AVX2, and EVEX for AVX-512.
namespace episteer::kernel::x86 {

/// These general registers can be the base of an address without a SIB byte.
enum Base : std::uint8_t { rbx = 3, rbp = 5, r14 = 14 };

/// The r/m operand: a vector register, or the memory at an offset from a base register.
struct Operand {
  int reg;
  std::optional<std::int32_t> offset;
};

struct Opcode {
  std::uint8_t byte;
  bool has_scalar_form = true;  ///< Otherwise one double takes the packed form of 128 bits.
  std::uint8_t map = 1;         ///< 1, 2 and 3 stand for the escapes 0F, 0F 38 and 0F 3A.
};

inline constexpr Opcode vload{0x10}, vstore{0x11}, vsqrt{0x51}, vadd{0x58}, vmul{0x59}, vsub{0x5C},
    vmin{0x5D}, vdiv{0x5E}, vmax{0x5F}, vcmp{0xC2};
inline constexpr Opcode vmovapd{0x28, false}, vandpd{0x54, false}, vandnpd{0x55, false},
    vxorpd{0x57, false}, vblendmpd{0x65, false, 2}, vblendvpd{0x4B, false, 3};
/// With AVX-512 the same bytes are vrndscalepd, which rounds alike.
inline constexpr Opcode vroundpd{0x09, false, 3};

/// The values are the bits z and aaa of the last byte of an EVEX prefix.
enum class Mask : std::uint8_t { none = 0, k1 = 0x01, k1_zeroing = 0x81 };

/// Collects code whose vector registers hold 1, 4 or 8 doubles.
struct Assembler {
  std::size_t doubles;
  std::vector<std::uint8_t> code;

  void bytes(std::initializer_list<int> values);
  /// Appends the lowest `size` bytes of a number, the least significant first.
  void immediate(std::uint64_t value, int size);
  /// The operands are in Intel's order. `source` is 0 if the instruction has only two.
  void vector(Opcode opcode, int reg, int source, Operand last, Mask mask = Mask::none);
};

}  // namespace episteer::kernel::x86
