#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <string_view>
#include <vector>

namespace episteer::kernel {

/// How many independent evaluations a LaneFunction does at once. It is two AVX-512 vectors, so
/// that one fills the time in which the other waits for a division.
inline constexpr std::size_t lanes = 16;

enum class Vectors : std::uint8_t { none, avx2, avx512 };

/// Returns the widest level that the processor has, unless the context names a narrower one.
Vectors available_vectors();
std::string_view name_of(Vectors level);

/// Starts an array on a cache line, so that no vector straddles two.
template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t alignment{64};

  T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), alignment)); }
  void deallocate(T* memory, std::size_t) { ::operator delete(memory, alignment); }
  friend bool operator==(CacheAligned, CacheAligned) = default;
};

using AlignedVector = std::vector<double, CacheAligned<double>>;

/// The contents of one vector register.
struct [[gnu::may_alias]] Pack2 {
  double values [[gnu::vector_size(16), gnu::aligned(16)]];
};

struct [[gnu::may_alias]] Pack4 {
  double values [[gnu::vector_size(32), gnu::aligned(32)]];
};

struct [[gnu::may_alias]] Pack8 {
  double values [[gnu::vector_size(64), gnu::aligned(64)]];
};

#if defined(__x86_64__)
template <class Work>
[[gnu::target("avx512f,avx512dq,avx512vl,fma"), gnu::flatten]] void with_avx512(const Work& work) {
  work(Pack8());
}

template <class Work>
[[gnu::target("avx2,fma"), gnu::flatten]] void with_avx2(const Work& work) {
  work(Pack4());
}
#endif

/// Runs `work`, with all that it inlines compiled for this level. Its argument is a Pack of
/// the level's width.
template <class Work>
[[gnu::flatten]] void with_vectors([[maybe_unused]] Vectors level, const Work& work) {
#if defined(__x86_64__)
  if (level == Vectors::avx512) return with_avx512(work);
  if (level == Vectors::avx2) return with_avx2(work);
#endif
  work(Pack2());
}

}  // namespace episteer::kernel
