#include "base/memory.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include <fmt/format.h>

#include "base/context.hpp"
#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/parallel.hpp"

namespace episteer {
namespace {

constexpr double megabyte = 1 << 20;
/// The rest is for the program, the model, and what the allocator wastes.
constexpr double usable_share = 0.85;
/// A thread's stack and heap count against a cap on addresses, even if they are never touched.
constexpr double reserved_by_thread = 72 * megabyte;
constexpr double needed_by_thread = 256 * megabyte;

std::string size_text(double bytes) {
  if (bytes < 1e4 * megabyte) return fmt::format("{:.0f} MB", bytes / megabyte);
  return fmt::format("{:.0f} GB", bytes / megabyte / 1024);
}

}  // namespace

double memory_at_hand() {
  const double all = context().memory;
  const double threads = std::min(thread_count(), threads_in_memory());
  return (usable_share * all - (threads - 1) * reserved_by_thread) / tasks_at_once();
}

void require_memory(double bytes, std::string_view job, std::string_view hint) {
  const double at_hand = memory_at_hand();
  if (bytes <= at_hand) return;
  const bool is_shared = tasks_at_once() > 1;
  reject(fmt::format("{} needs {} of memory or more, and the limit here is {}{}", job,
                     size_text(bytes), size_text(at_hand), is_shared ? " for each thread" : ""),
         fmt::format("{}{}", hint, is_shared ? "; or use fewer --threads" : ""));
}

int threads_in_memory() {
  return static_cast<int>(
      std::clamp<double>(context().memory / needed_by_thread, 1, limits::threads));
}

}  // namespace episteer
