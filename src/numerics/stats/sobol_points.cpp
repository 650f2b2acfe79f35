#include "numerics/stats/sobol_points.hpp"

#include <bit>

#include "base/random.hpp"

namespace episteer::stats {
namespace {

std::uint32_t reversed(std::uint32_t bits) {
  bits = (bits >> 1 & 0x55555555) | (bits & 0x55555555) << 1;
  bits = (bits >> 2 & 0x33333333) | (bits & 0x33333333) << 2;
  bits = (bits >> 4 & 0x0F0F0F0F) | (bits & 0x0F0F0F0F) << 4;
  bits = (bits >> 8 & 0x00FF00FF) | (bits & 0x00FF00FF) << 8;
  return std::rotl(bits, 16);
}

/// Owen's scrambling by a hash (Laine and Karras 2011): each digit is flipped according to those
/// before it, which keeps the sequence's balance. Reversed, that is what carries do.
std::uint32_t scrambled(std::uint32_t digits, std::uint64_t key) {
  Random random(key);
  std::uint32_t bits = reversed(digits);
  for (int round = 0; round < 3; ++round) {
    const std::uint64_t draw = random();
    bits += static_cast<std::uint32_t>(draw >> 32);
    bits ^= bits * static_cast<std::uint32_t>(draw << 1);
  }
  return reversed(bits);
}

}  // namespace

double SobolPoints::coordinate(std::uint32_t point, std::size_t axis) const {
  std::uint32_t digits = 0;
  for (; point != 0; point &= point - 1) digits ^= axes_[axis].directions[std::countr_zero(point)];
  return (scrambled(digits, axes_[axis].key) + 0.5) * 0x1p-32;
}

}  // namespace episteer::stats
