#include "kernel/executable_memory.hpp"

#include <algorithm>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#endif

namespace episteer::kernel {

std::shared_ptr<std::uint8_t> make_executable([[maybe_unused]] std::span<const std::uint8_t> code) {
#if __has_include(<sys/mman.h>)
  const std::size_t size = code.size();
  void* pages = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) return nullptr;
  std::shared_ptr<std::uint8_t> memory(static_cast<std::uint8_t*>(pages),
                                       [size](void* start) { munmap(start, size); });
  std::ranges::copy(code, memory.get());
  if (mprotect(pages, size, PROT_READ | PROT_EXEC) == 0) return memory;
#endif
  return nullptr;
}

}  // namespace episteer::kernel
