#include "numerics/stats/latin_hypercube.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "base/random.hpp"

namespace episteer::stats {
namespace {

constexpr int double_rounds = 3;
constexpr int least_bits = 8;  ///< A narrower Feistel network shuffles unevenly.

std::uint64_t hashed(std::uint64_t value, std::uint64_t key, int bits) {
  std::uint64_t z = (value ^ key) * 0x9E3779B97F4A7C15;
  z = (z ^ (z >> 32)) * 0xBF58476D1CE4E5B9;
  return z >> (64 - bits);
}

/// A permutation of the numbers of `high_bits + low_bits` bits, chosen by the key.
std::uint64_t feistel(std::uint64_t number, std::uint64_t key, int high_bits, int low_bits) {
  std::uint64_t high = number >> low_bits;
  std::uint64_t low = number - (high << low_bits);
  for (int round = 0; round < double_rounds; ++round) {
    high ^= hashed(low, std::rotl(key, 22 * round), high_bits);
    low ^= hashed(high, std::rotl(key, 22 * round + 11), low_bits);
  }
  return high << low_bits | low;
}

}  // namespace

LatinHypercube::LatinHypercube(std::size_t size, std::size_t dimensions, std::uint64_t seed)
    : size_(size), keys_(dimensions), given_slices_(dimensions) {
  const int bits = std::max<int>(least_bits, std::bit_width(size - 1));
  low_bits_ = bits / 2;
  high_bits_ = bits - low_bits_;
  Random random(seed);
  seed_ = random();
  for (std::uint64_t& key : keys_) key = random();
}

// Walking along a cycle until it comes back into range leaves a permutation of that range (Black
// and Rogaway 2002).
std::size_t LatinHypercube::slice(std::size_t point, std::size_t axis) const {
  if (!given_slices_[axis].empty()) return given_slices_[axis][point];
  do {
    point = feistel(point, keys_[axis], high_bits_, low_bits_);
  } while (point >= size_);
  return point;
}

void LatinHypercube::order_like(std::size_t axis, std::span<const double> values) {
  std::vector<std::uint32_t> points(size_);
  std::iota(points.begin(), points.end(), 0);
  std::ranges::stable_sort(points, {}, [&](std::uint32_t point) { return values[point]; });
  given_slices_[axis].resize(size_);
  for (std::uint32_t rank = 0; rank < size_; ++rank) given_slices_[axis][points[rank]] = rank;
}

std::vector<double> LatinHypercube::point(std::size_t index) const {
  Random random(seed_, index);
  std::vector<double> shares(dimensions());
  for (std::size_t axis = 0; axis < shares.size(); ++axis) {
    shares[axis] = (slice(index, axis) + random.uniform()) / size_;
  }
  return shares;
}

}  // namespace episteer::stats
