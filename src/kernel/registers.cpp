#include "kernel/registers.hpp"

#include <algorithm>
#include <utility>

namespace episteer::kernel {

Registers::Registers(int count, std::span<const Instruction> code, Slot slots, Move load,
                     Move store)
    : code_(code),
      next_uses_(code.size()),
      contents_(count),
      load_(std::move(load)),
      store_(std::move(store)) {
  std::vector<std::uint32_t> next(slots, never);
  for (std::size_t position = code.size(); position-- > 0;) {
    const auto& [op, result, operands] = code[position];
    next_uses_[position].result = std::exchange(next[result], never);
    for (int i = 0; i < expr::arity(op); ++i) next_uses_[position].operands[i] = next[operands[i]];
    for (int i = 0; i < expr::arity(op); ++i) next[operands[i]] = position;
  }
}

void Registers::begin(std::size_t position) {
  if (position > 0) release_operands();
  position_ = position;
}

int Registers::operand(int index) {
  if (const int reg = find(slot(index)); reg >= 0) return reg;
  const int reg = evict();
  load_(reg, slot(index));
  contents_[reg] = {slot(index), static_cast<std::uint32_t>(position_), false};
  return reg;
}

bool Registers::stays_in_memory(int index) const {
  return find(slot(index)) < 0 &&
         next_uses_[position_].operands[index] > position_ + contents_.size();
}

int Registers::result() {
  release_operands();
  const int reg = evict();
  result_is_in(reg);
  return reg;
}

void Registers::spill_all() {
  release_operands();
  for (std::size_t reg = 0; reg < contents_.size(); ++reg) spill(reg);
}

void Registers::result_is_in(int reg) {
  const std::uint32_t next_use = next_uses_[position_].result;
  if (next_use != never) contents_[reg] = {code_[position_].result, next_use, true};
}

int Registers::find(Slot wanted) const {
  const auto found = std::ranges::find(contents_, wanted, &Content::slot);
  return found == contents_.end() ? -1 : found - contents_.begin();
}

int Registers::evict() {
  const int reg = std::ranges::max_element(contents_, {}, &Content::next_use) - contents_.begin();
  spill(reg);
  return reg;
}

void Registers::spill(int reg) {
  if (contents_[reg].dirty) store_(reg, contents_[reg].slot);
  contents_[reg] = {};
}

/// Frees the registers of operands that are not read again. Doing so twice changes nothing.
void Registers::release_operands() {
  const Instruction& instruction = code_[position_];
  for (int i = 0; i < expr::arity(instruction.op); ++i) {
    const int reg = find(instruction.operands[i]);
    if (reg < 0 || contents_[reg].next_use != position_) continue;
    contents_[reg].next_use = next_uses_[position_].operands[i];
    if (contents_[reg].next_use == never) contents_[reg] = {};
  }
}

}  // namespace episteer::kernel
