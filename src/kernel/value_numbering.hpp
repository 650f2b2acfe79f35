#pragma once

#include <cstdint>
#include <vector>

#include "kernel/function.hpp"

namespace episteer::kernel {

/// How often a value changes.
enum class Stage : std::uint8_t { constant, setup, body };

struct Value {
  expr::Op op;  ///< `symbol` for an input.
  Stage stage;
  std::array<std::uint32_t, 3> operands{};
  double number = 0;
};

/// A signature in static single-assignment form, with operands before their users. The list begins
/// with the constants 1 and -0, the time, the parameters and the variables.
struct Values {
  static constexpr std::uint32_t time = 2;

  std::vector<Value> list;
  std::vector<std::uint32_t> outputs;
};

/// Local value numbering, with constant folding and algebraic identities (Cooper and Torczon,
/// Engineering a Compiler, chapter 8).
Values number_values(const expr::Graph& graph, const Signature& signature);

}  // namespace episteer::kernel
