#include "kernel/program.hpp"

#include <algorithm>
#include <stdexcept>

namespace episteer::kernel {
namespace {

using expr::Op;

/// The operation is a template argument, so that the loop over the lanes holds no branch on it.
template <Op op, std::size_t Width>
void execute(const Instruction& instruction, double* slots) {
  const double* a = slots + instruction.operands[0] * Width;
  const double* b = slots + instruction.operands[1] * Width;
  const double* c = slots + instruction.operands[2] * Width;
  std::array<double, Width> result;  // The result's slot may be an operand's.
#pragma GCC unroll 8
  for (std::size_t i = 0; i < Width; ++i) result[i] = expr::apply(op, a[i], b[i], c[i]);
  std::ranges::copy(result, slots + instruction.result * Width);
}

template <std::size_t Width>
[[gnu::flatten]] void execute_all(std::span<const Instruction> code, double* slots) {
  using enum Op;
  for (const Instruction& next : code) {
    // clang-format off
    switch (next.op) {
      case named: execute<named, Width>(next, slots); break;
      case negate: execute<negate, Width>(next, slots); break;
      case abs: execute<abs, Width>(next, slots); break;
      case exp: execute<exp, Width>(next, slots); break;
      case log: execute<log, Width>(next, slots); break;
      case sqrt: execute<sqrt, Width>(next, slots); break;
      case sin: execute<sin, Width>(next, slots); break;
      case cos: execute<cos, Width>(next, slots); break;
      case tanh: execute<tanh, Width>(next, slots); break;
      case floor: execute<floor, Width>(next, slots); break;
      case ceil: execute<ceil, Width>(next, slots); break;
      case gamma_function: execute<gamma_function, Width>(next, slots); break;
      case polygamma: execute<polygamma, Width>(next, slots); break;
      case add: execute<add, Width>(next, slots); break;
      case subtract: execute<subtract, Width>(next, slots); break;
      case multiply: execute<multiply, Width>(next, slots); break;
      case divide: execute<divide, Width>(next, slots); break;
      case power: execute<power, Width>(next, slots); break;
      case min: execute<min, Width>(next, slots); break;
      case max: execute<max, Width>(next, slots); break;
      case less: execute<less, Width>(next, slots); break;
      case less_equal: execute<less_equal, Width>(next, slots); break;
      case equal: execute<equal, Width>(next, slots); break;
      case choose: execute<choose, Width>(next, slots); break;
      case constant: case symbol: case cumulative: case per_period: case peak: case peak_day:
      case final_value: case mod: break;  // `record` puts none of these on a tape.
    }
    // clang-format on
  }
}

}  // namespace

Program::Program(Tape tape, std::size_t width, Backend backend)
    : tape_(std::move(tape)), width_(width) {
  if (backend == Backend::automatic) machine_code_ = assemble(tape_, width_, available_vectors());
}

void Program::load_constants(double* workspace) const {
  double* next = workspace + tape_.constants * width_;
  for (const double number : tape_.numbers) next = std::fill_n(next, width_, number);
}

void Program::set_parameters(double* workspace, std::span<const double> values) const {
  if (values.size() != (tape_.constants - tape_.parameters) * width_) {
    throw std::invalid_argument("a function was given the wrong number of parameters");
  }
  std::ranges::copy(values, workspace + tape_.parameters * width_);
  if (machine_code_) return machine_code_->setup(workspace, nullptr, nullptr);
  interpret(tape_.setup, workspace);
}

void Program::interpret(std::span<const Instruction> code, double* workspace) const {
  if (width_ == 1) return execute_all<1>(code, workspace);
  execute_all<lanes>(code, workspace);
}

void Program::interpret_body(double* workspace, const double* variables, double* outputs) const {
  std::copy_n(variables, tape_.outputs * width_, workspace);
  interpret(tape_.body, workspace);
  std::copy_n(workspace + tape_.outputs * width_, output_size(), outputs);
}

}  // namespace episteer::kernel
