#include "kernel/machine_code.hpp"

#include <algorithm>
#include <climits>

#include <asmjit/x86.h>

#include "kernel/math_library.hpp"
#include "kernel/registers.hpp"

namespace episteer::kernel {
namespace {

namespace x86 = asmjit::x86;
namespace Inst = x86::Inst;
using expr::Op;

// A call leaves these four as they were (System V ABI).
constexpr x86::Gp workspace = x86::rbx;
constexpr x86::Gp variables_base = x86::rbp;
constexpr x86::Gp outputs = x86::r14;
constexpr x86::Gp vectors_left = x86::r15;

enum Predicate : std::uint8_t { is_equal = 0, is_less = 1, is_less_equal = 2, is_unequal = 4 };

/// Writes one function, for registers of 1, 4 or 8 doubles.
class Emitter {
 public:
  Emitter(x86::Assembler& out, const Tape& tape, std::span<const Instruction> code,
          std::size_t width, std::size_t doubles)
      : out_(out),
        tape_(tape),
        code_(code),
        width_(width),
        doubles_(doubles),
        scratch_(vector(doubles == 8 ? 31 : 15)),
        registers_(
            scratch_.id(), code, tape.size, [this](int reg, Slot slot) { load(vector(reg), slot); },
            [this](int reg, Slot slot) { store(vector(reg), slot); }) {}

  void emit_function() {
    enter();
    const asmjit::Label next_vector = out_.newLabel();
    out_.bind(next_vector);
    for (std::size_t position = 0; position < code_.size(); ++position) {
      registers_.begin(position);
      const x86::Vec result = emit(code_[position].op);
      if (code_[position].result < tape_.temporaries) store(result, code_[position].result);
    }
    if (width_ > doubles_) {
      for (const x86::Gp& base : {workspace, variables_base, outputs}) out_.add(base, 8 * doubles_);
      out_.dec(vectors_left);
      out_.jnz(next_vector);
    }
    leave();
  }

 private:
  void enter() {
    out_.endbr64();
    // The fifth push aligns the stack for calls.
    for (const x86::Gp& saved : {workspace, variables_base, outputs, vectors_left})
      out_.push(saved);
    out_.push(x86::rax);
    out_.mov(workspace, x86::rdi);
    out_.mov(variables_base, x86::rsi);
    out_.mov(outputs, x86::rdx);
    out_.mov(vectors_left, width_ / doubles_);
  }

  void leave() {
    out_.pop(x86::rax);
    for (const x86::Gp& saved : {vectors_left, outputs, variables_base, workspace}) out_.pop(saved);
    if (doubles_ > 1) out_.vzeroupper();
    out_.ret();
  }

  /// Returns the register with the result.
  x86::Vec emit(Op op) {
    // clang-format off
    switch (op) {
      case Op::named: return operand(0);
      case Op::add: return arithmetic(Inst::kIdVaddsd, Inst::kIdVaddpd);
      case Op::subtract: return arithmetic(Inst::kIdVsubsd, Inst::kIdVsubpd);
      case Op::multiply: return arithmetic(Inst::kIdVmulsd, Inst::kIdVmulpd);
      case Op::divide: return arithmetic(Inst::kIdVdivsd, Inst::kIdVdivpd);
      case Op::min: return arithmetic(Inst::kIdVminsd, Inst::kIdVminpd);
      case Op::max: return arithmetic(Inst::kIdVmaxsd, Inst::kIdVmaxpd);
      case Op::negate: return on_sign_bit(Inst::kIdVxorpd);
      case Op::abs: return on_sign_bit(Inst::kIdVandnpd);
      case Op::sqrt: return square_root();
      case Op::less: return compare(is_less);
      case Op::less_equal: return compare(is_less_equal);
      case Op::equal: return compare(is_equal);
      case Op::choose: return choose();
      default: return call(op);
    }
    // clang-format on
  }

  x86::Vec arithmetic(Inst::Id scalar, Inst::Id packed) {
    const x86::Vec a = operand(0);
    const asmjit::Operand b = registers_.stays_in_memory(1)
                                  ? asmjit::Operand(address(registers_.slot(1)))
                                  : asmjit::Operand(operand(1));
    const x86::Vec to = result();
    out_.emit(doubles_ == 1 ? scalar : packed, to, a, b);
    return to;
  }

  x86::Vec on_sign_bit(Inst::Id instruction) {
    const x86::Vec a = operand(0);
    const x86::Vec to = result();
    load(scratch_, tape_.negative_zero());
    out_.emit(instruction, to, scratch_, a);
    return to;
  }

  x86::Vec square_root() {
    const x86::Vec a = operand(0);
    const x86::Vec to = result();
    if (doubles_ == 1) {
      out_.emit(Inst::kIdVsqrtsd, to, a, a);
    } else {
      out_.emit(Inst::kIdVsqrtpd, to, a);
    }
    return to;
  }

  x86::Vec compare(Predicate predicate) {
    const x86::Vec a = operand(0);
    set_mask(a, operand(1), predicate);
    const x86::Vec to = result();
    if (doubles_ == 8) {
      out_.k(x86::k1).z().emit(Inst::kIdVmovupd, to, address(tape_.one()));
    } else {
      load(to, tape_.one());
      out_.emit(Inst::kIdVandpd, to, to, scratch_);
    }
    return to;
  }

  x86::Vec choose() {
    const x86::Vec condition = operand(0);
    const x86::Vec chosen = operand(1);
    const x86::Vec otherwise = operand(2);
    load(scratch_, tape_.negative_zero());
    set_mask(condition, scratch_, is_unequal);
    const x86::Vec to = result();
    if (doubles_ == 8) {
      out_.k(x86::k1).emit(Inst::kIdVblendmpd, to, otherwise, chosen);
    } else {
      out_.emit(Inst::kIdVblendvpd, to, otherwise, chosen, scratch_);
    }
    return to;
  }

  /// The mask goes to k1 with AVX-512, and else to the scratch register.
  void set_mask(const x86::Vec& a, const x86::Vec& b, Predicate predicate) {
    const asmjit::Operand mask = doubles_ == 8 ? asmjit::Operand(x86::k1) : scratch_;
    out_.emit(doubles_ == 1 ? Inst::kIdVcmpsd : Inst::kIdVcmppd, mask, a, b,
              asmjit::Imm(static_cast<int>(predicate)));
  }

  x86::Vec call(Op op) {
    const x86::Vec a = operand(0);
    if (op == Op::power) out_.emit(Inst::kIdVmovapd, scratch_, operand(1));
    registers_.spill_all();
    out_.emit(Inst::kIdVmovapd, vector(0), a);
    if (op == Op::power) out_.emit(Inst::kIdVmovapd, vector(1), scratch_);
    out_.mov(x86::rax, asmjit::Imm(library_function(op, doubles_)));
    out_.call(x86::rax);
    registers_.result_is_in(0);
    return vector(0);
  }

  x86::Vec operand(int index) { return vector(registers_.operand(index)); }
  x86::Vec result() { return vector(registers_.result()); }

  void load(const x86::Vec& to, Slot slot) { out_.emit(move(), to, address(slot)); }
  void store(const x86::Vec& from, Slot slot) { out_.emit(move(), address(slot), from); }
  [[nodiscard]] Inst::Id move() const { return doubles_ == 1 ? Inst::kIdVmovsd : Inst::kIdVmovupd; }

  [[nodiscard]] x86::Vec vector(int reg) const {
    if (doubles_ == 8) return x86::zmm(reg);
    if (doubles_ == 4) return x86::ymm(reg);
    return x86::xmm(reg);
  }

  [[nodiscard]] x86::Mem address(Slot slot) const {
    const auto offset = [&](Slot index) { return static_cast<std::int32_t>(8 * width_ * index); };
    if (slot < tape_.outputs) return x86::ptr(variables_base, offset(slot));
    if (slot < tape_.time) return x86::ptr(outputs, offset(slot - tape_.outputs));
    return x86::ptr(workspace, offset(slot));
  }

  x86::Assembler& out_;
  const Tape& tape_;
  std::span<const Instruction> code_;
  std::size_t width_;
  std::size_t doubles_;
  x86::Vec scratch_;
  Registers registers_;
};

struct FailureFlag : asmjit::ErrorHandler {
  bool raised = false;
  void handleError(asmjit::Error, const char*, asmjit::BaseEmitter*) override { raised = true; }
};

/// Null if it fails.
MachineCode::Entry add_function(asmjit::JitRuntime& runtime, const Tape& tape,
                                std::span<const Instruction> code, std::size_t width,
                                std::size_t doubles) {
  const auto lacks_function = [&](const Instruction& instruction) {
    return is_call(instruction.op) && library_function(instruction.op, doubles) == nullptr;
  };
  if (std::ranges::any_of(code, lacks_function)) return nullptr;

  FailureFlag failure;
  asmjit::CodeHolder holder;
  holder.init(runtime.environment());
  holder.setErrorHandler(&failure);
  x86::Assembler assembler(&holder);
  Emitter(assembler, tape, code, width, doubles).emit_function();
  MachineCode::Entry entry = nullptr;
  if (failure.raised || runtime.add(&entry, &holder) != asmjit::kErrorOk) return nullptr;
  return entry;
}

}  // namespace

std::optional<MachineCode> assemble(const Tape& tape, std::size_t width, Vectors level) {
  if (level == Vectors::none || 8 * width * tape.size > INT_MAX) return std::nullopt;
  const std::size_t doubles = std::min<std::size_t>(width, level == Vectors::avx512 ? 8 : 4);
  const auto runtime = std::make_shared<asmjit::JitRuntime>();
  const MachineCode code{add_function(*runtime, tape, tape.setup, width, doubles),
                         add_function(*runtime, tape, tape.body, width, doubles), runtime};
  if (code.setup == nullptr || code.body == nullptr) return std::nullopt;
  return code;
}

}  // namespace episteer::kernel
