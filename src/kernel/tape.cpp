#include "kernel/tape.hpp"

#include <algorithm>
#include <numeric>

#include "kernel/value_numbering.hpp"

namespace episteer::kernel {
namespace {

using expr::Op;

std::span<const std::uint32_t> operands_of(const Value& value) {
  return std::span(value.operands).first(expr::arity(value.op));
}

/// Counts the live values and the outputs that read each value. A value with no use is dead.
std::vector<std::uint32_t> count_uses(const Values& values) {
  std::vector<std::uint32_t> uses(values.list.size());
  uses[0] = uses[1] = 1;  // Every tape keeps the constants 1 and -0.
  for (const std::uint32_t id : values.outputs) ++uses[id];
  for (std::size_t id = uses.size(); id-- > 0;) {
    if (uses[id] == 0) continue;
    for (const std::uint32_t operand : operands_of(values.list[id])) ++uses[operand];
  }
  return uses;
}

/// Gives each live value a slot, and reuses a temporary after its last reader.
class Recorder {
 public:
  explicit Recorder(Values values)
      : values_(std::move(values)), uses_(count_uses(values_)), slots_(uses_.size()) {}

  Tape record(const Signature& signature) {
    place_inputs(signature);
    place_constants();
    record_setup();
    record_body();
    return std::move(tape_);
  }

 private:
  void place_inputs(const Signature& signature) {
    tape_.outputs = signature.variables.size();
    tape_.time = tape_.outputs + signature.outputs.size();
    tape_.parameters = tape_.time + 1;
    tape_.size = tape_.constants = tape_.parameters + signature.parameters.size();
    const auto time = slots_.begin() + Values::time;
    const auto variables = time + 1 + signature.parameters.size();
    std::iota(time, variables, tape_.time);
    std::iota(variables, variables + signature.variables.size(), 0);
  }

  void place_constants() {
    for (std::size_t id = 0; id < uses_.size(); ++id) {
      if (uses_[id] == 0 || values_.list[id].stage != Stage::constant) continue;
      slots_[id] = tape_.size++;
      tape_.numbers.push_back(values_.list[id].number);
    }
  }

  void record_setup() {
    for (std::size_t id = 0; id < uses_.size(); ++id) {
      if (!is_instruction(id, Stage::setup)) continue;
      slots_[id] = tape_.size++;
      tape_.setup.push_back(instruction(id));
    }
    tape_.temporaries = tape_.size;
  }

  /// An output is stored as soon as it is known, which frees its register.
  void record_body() {
    std::vector<Slot> order(values_.outputs.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](Slot output) { return values_.outputs[output]; });
    auto output = order.begin();
    for (std::size_t id = 0; id < uses_.size(); ++id) {
      if (is_instruction(id, Stage::body)) {
        for (const std::uint32_t operand : operands_of(values_.list[id])) release(operand);
        slots_[id] = temporary();
        tape_.body.push_back(instruction(id));
      }
      for (; output != order.end() && values_.outputs[*output] == id; ++output) {
        tape_.body.push_back({Op::named, tape_.outputs + *output, {slots_[id]}});
        release(id);
      }
    }
  }

  [[nodiscard]] bool is_instruction(std::size_t id, Stage stage) const {
    const Value& value = values_.list[id];
    return uses_[id] > 0 && value.stage == stage && value.op != Op::symbol;
  }

  [[nodiscard]] Instruction instruction(std::size_t id) const {
    const Value& value = values_.list[id];
    const auto [a, b, c] = value.operands;
    return {value.op, slots_[id], {slots_[a], slots_[b], slots_[c]}};
  }

  Slot temporary() {
    if (free_.empty()) return tape_.size++;
    const Slot slot = free_.back();
    free_.pop_back();
    return slot;
  }

  void release(std::size_t id) {
    if (--uses_[id] == 0 && slots_[id] >= tape_.temporaries) free_.push_back(slots_[id]);
  }

  Values values_;
  std::vector<std::uint32_t> uses_;
  std::vector<Slot> slots_;
  std::vector<Slot> free_;
  Tape tape_;
};

}  // namespace

Tape record(const expr::Graph& graph, const Signature& signature) {
  return Recorder(number_values(graph, signature)).record(signature);
}

}  // namespace episteer::kernel
