// Translates a tape to x86-64, one instruction after another, for the System V calling convention.
// Each function is a loop that runs the tape once for every vector in a slot.

#include "kernel/machine_code.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/progress.hpp"
#include "kernel/executable_memory.hpp"
#include "kernel/math_library.hpp"
#include "kernel/registers.hpp"
#include "kernel/x86.hpp"

namespace episteer::kernel {
namespace {

using expr::Op;

// A call preserves these three, and r15, which counts the vectors that are left.
constexpr x86::Base workspace_base = x86::rbx;
constexpr x86::Base variables_base = x86::rbp;
constexpr x86::Base outputs_base = x86::r14;

/// The immediate operand of vcmp.
enum Predicate : std::uint8_t { is_equal = 0, is_less = 1, is_less_equal = 2, is_unequal = 4 };

/// The immediate operand of vroundpd. Bit 3 keeps it from raising the flag for an inexact result.
enum Rounding : std::uint8_t { downwards = 9, upwards = 10 };

/// Writes one function. Vector registers go by their numbers, and the last is for scratch.
class Emitter {
 public:
  Emitter(x86::Assembler& out, const Tape& tape, std::span<const Instruction> code,
          std::size_t width)
      : out_(out),
        tape_(tape),
        code_(code),
        width_(width),
        scratch_(has_avx512() ? 31 : 15),
        registers_(
            scratch_, code, tape.size, [this](int reg, Slot slot) { load(reg, slot); },
            [this](int reg, Slot slot) { store(reg, slot); }) {}

  /// Returns false if the C library lacks a function that the code calls.
  bool emit_function() {
    emit_prologue();
    const std::size_t loop_start = out_.code.size();
    for (std::size_t position = 0; position < code_.size(); ++position) {
      if (position % steps_per_checkpoint == 0) checkpoint();
      registers_.begin(position);
      const int result = emit(code_[position].op);
      if (code_[position].result < tape_.temporaries) store(result, code_[position].result);
    }
    if (width_ > out_.doubles) emit_next_vector(loop_start);
    emit_epilogue();
    return !lacks_function_;
  }

 private:
  void emit_prologue() {
    out_.bytes({0xF3, 0x0F, 0x1E, 0xFA});              // endbr64
    out_.bytes({0x53, 0x55, 0x41, 0x56, 0x41, 0x57});  // push rbx, rbp, r14, r15
    out_.bytes({0x50});                                // push rax, to align the stack for calls
    out_.bytes({0x48, 0x89, 0xFB});                    // mov rbx, rdi
    out_.bytes({0x48, 0x89, 0xF5});                    // mov rbp, rsi
    out_.bytes({0x49, 0x89, 0xD6});                    // mov r14, rdx
    out_.bytes({0x49, 0xC7, 0xC7});                    // mov r15, ...
    out_.immediate(width_ / out_.doubles, 4);
  }

  void emit_next_vector(std::size_t loop_start) {
    const int size = static_cast<int>(sizeof(double) * out_.doubles);
    out_.bytes({0x48, 0x83, 0xC3, size});  // add rbx, size
    out_.bytes({0x48, 0x83, 0xC5, size});  // add rbp, size
    out_.bytes({0x49, 0x83, 0xC6, size});  // add r14, size
    out_.bytes({0x49, 0xFF, 0xCF});        // dec r15
    out_.bytes({0x0F, 0x85});              // jnz ..., counted from the end of the instruction
    out_.immediate(loop_start - (out_.code.size() + 4), 4);
  }

  void emit_epilogue() {
    out_.bytes({0x58, 0x41, 0x5F, 0x41, 0x5E, 0x5D, 0x5B});  // pop rax, r15, r14, rbp, rbx
    if (out_.doubles > 1) out_.bytes({0xC5, 0xF8, 0x77});    // vzeroupper
    out_.bytes({0xC3});                                      // ret
  }

  /// Returns the register with the result.
  int emit(Op op) {
    // clang-format off
    switch (op) {
      case Op::named: return registers_.operand(0);
      case Op::add: return arithmetic(x86::vadd);
      case Op::subtract: return arithmetic(x86::vsub);
      case Op::multiply: return arithmetic(x86::vmul);
      case Op::divide: return arithmetic(x86::vdiv);
      case Op::min: return arithmetic(x86::vmin);
      case Op::max: return arithmetic(x86::vmax);
      case Op::negate: return on_sign_bit(x86::vxorpd);
      case Op::abs: return on_sign_bit(x86::vandnpd);
      case Op::sqrt: return square_root();
      case Op::floor: return round(downwards);
      case Op::ceil: return round(upwards);
      case Op::less: return compare(is_less);
      case Op::less_equal: return compare(is_less_equal);
      case Op::equal: return compare(is_equal);
      case Op::choose: return choose();
      case Op::exp: case Op::log: case Op::sin: case Op::cos: case Op::tanh: case Op::power:
      case Op::gamma_function: case Op::polygamma:
        return call(op);
      case Op::constant: case Op::symbol: case Op::cumulative: case Op::per_period: case Op::peak:
      case Op::peak_day: case Op::final_value: case Op::mod: break;
    }
    // clang-format on
    throw std::logic_error("a tape holds an operation that is no instruction");
  }

  int arithmetic(x86::Opcode opcode) {
    const int a = registers_.operand(0);
    const x86::Operand b = registers_.stays_in_memory(1) ? address(registers_.slot(1))
                                                         : x86::Operand{registers_.operand(1)};
    const int to = registers_.result();
    out_.vector(opcode, to, a, b);
    return to;
  }

  int on_sign_bit(x86::Opcode opcode) {
    const int a = registers_.operand(0);
    const int to = registers_.result();
    load(scratch_, tape_.negative_zero());
    out_.vector(opcode, to, scratch_, {a});
    return to;
  }

  int square_root() {
    const int a = registers_.operand(0);
    const int to = registers_.result();
    out_.vector(x86::vsqrt, to, out_.doubles == 1 ? a : 0, {a});  // Only vsqrtsd has two sources.
    return to;
  }

  int round(Rounding direction) {
    const int a = registers_.operand(0);
    const int to = registers_.result();
    out_.vector(x86::vroundpd, to, 0, {a});
    out_.bytes({direction});
    return to;
  }

  int compare(Predicate predicate) {
    const int a = registers_.operand(0);
    set_mask(a, registers_.operand(1), predicate);
    const int to = registers_.result();
    if (has_avx512()) {
      out_.vector(x86::vload, to, 0, address(tape_.one()), x86::Mask::k1_zeroing);
    } else {
      load(to, tape_.one());
      out_.vector(x86::vandpd, to, to, {scratch_});
    }
    return to;
  }

  int choose() {
    const int condition = registers_.operand(0);
    const int chosen = registers_.operand(1);
    const int otherwise = registers_.operand(2);
    load(scratch_, tape_.negative_zero());
    set_mask(condition, scratch_, is_unequal);
    const int to = registers_.result();
    if (has_avx512()) {
      out_.vector(x86::vblendmpd, to, otherwise, {chosen}, x86::Mask::k1);
    } else {
      out_.vector(x86::vblendvpd, to, otherwise, {chosen});
      out_.bytes({scratch_ << 4});  // The register with the mask.
    }
    return to;
  }

  /// The mask goes to k1 with AVX-512, and else to the scratch register.
  void set_mask(int a, int b, Predicate predicate) {
    out_.vector(x86::vcmp, has_avx512() ? 1 : scratch_, a, {b});
    out_.bytes({predicate});
  }

  int call(Op op) {
    const bool is_binary = expr::arity(op) == 2;
    const int a = registers_.operand(0);
    if (is_binary) out_.vector(x86::vmovapd, scratch_, 0, {registers_.operand(1)});
    registers_.spill_all();
    out_.vector(x86::vmovapd, 0, 0, {a});
    if (is_binary) out_.vector(x86::vmovapd, 1, 0, {scratch_});
    const std::uintptr_t function = library_function(op, out_.doubles);
    if (function == 0) lacks_function_ = true;
    out_.bytes({0x48, 0xB8});  // mov rax, ...
    out_.immediate(function, 8);
    out_.bytes({0xFF, 0xD0});  // call rax
    registers_.result_is_in(0);
    return 0;
  }

  void load(int reg, Slot slot) { out_.vector(x86::vload, reg, 0, address(slot)); }
  void store(int reg, Slot slot) { out_.vector(x86::vstore, reg, 0, address(slot)); }
  [[nodiscard]] bool has_avx512() const { return out_.doubles == 8; }

  [[nodiscard]] x86::Operand address(Slot slot) const {
    const auto offset = [&](Slot index) { return static_cast<std::int32_t>(8 * width_ * index); };
    if (slot < tape_.outputs) return {variables_base, offset(slot)};
    if (slot < tape_.time) return {outputs_base, offset(slot - tape_.outputs)};
    return {workspace_base, offset(slot)};
  }

  x86::Assembler& out_;
  const Tape& tape_;
  std::span<const Instruction> code_;
  std::size_t width_;
  int scratch_;
  Registers registers_;
  bool lacks_function_ = false;
};

}  // namespace

std::optional<MachineCode> assemble(const Tape& tape, std::size_t width, Vectors level) {
  if (level == Vectors::none || std::uint64_t{8} * width * tape.size > INT32_MAX) return {};
  x86::Assembler out{std::min<std::size_t>(width, level == Vectors::avx512 ? 8 : 4)};
  // The body runs most often, so it goes first, where it is aligned.
  if (!Emitter(out, tape, tape.body, width).emit_function()) return {};
  const std::size_t setup_start = out.code.size();
  if (!Emitter(out, tape, tape.setup, width).emit_function()) return {};
  const std::shared_ptr<std::uint8_t> memory = make_executable(out.code);
  if (!memory || out.code.size() > INT32_MAX) return {};  // A jump has 32 bits, as an offset has.
  return MachineCode{reinterpret_cast<MachineCode::Entry>(memory.get() + setup_start),
                     reinterpret_cast<MachineCode::Entry>(memory.get()), memory};
}

}  // namespace episteer::kernel
