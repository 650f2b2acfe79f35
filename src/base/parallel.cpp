#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#ifndef EPISTEER_NO_THREADS
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#endif

#include "base/context.hpp"
#include "base/limits.hpp"
#include "base/memory.hpp"
#include "base/progress.hpp"

namespace episteer {
namespace {

thread_local int running_tasks = 1;

#if defined(EPISTEER_NO_THREADS)
void run_tasks(std::size_t count, const std::function<void(std::size_t)>& task) {
  for (std::size_t i = 0; i < count; ++i) task(i);
}
#elif defined(__SANITIZE_THREAD__)
// The sanitizer cannot see into TBB, and would take each hand-over of work for a race.
void run_tasks(std::size_t count, const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads(thread_count());
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (std::size_t i; (i = next.fetch_add(1, std::memory_order_relaxed)) < count;) task(i);
    });
  }
}
#else
// Isolation keeps a waiting thread from taking up an outer task while it holds a lock.
void run_tasks(std::size_t count, const std::function<void(std::size_t)>& task) {
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, task); });
}
#endif

}  // namespace

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  std::mutex mutex;
  std::atomic<std::size_t> first_failed = count;
  std::exception_ptr failure;
  ContextScope::State& request = ContextScope::current();
  const auto at_once =
      static_cast<int>(std::min<std::size_t>(count * running_tasks, thread_count()));
  const auto attempt = [&](std::size_t index) {
    if (index > first_failed) return;
    const int outer_tasks = std::exchange(running_tasks, at_once);
    try {
      const ContextScope scope(request);
      checkpoint();
      task(index);
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (index < first_failed) {
        first_failed = index;
        failure = std::current_exception();
      }
    }
    running_tasks = outer_tasks;
  };
  run_tasks(count, attempt);
  if (failure) std::rethrow_exception(failure);
}

int tasks_at_once() { return running_tasks; }

#ifdef EPISTEER_NO_THREADS
void with_threads(int, const std::function<void()>& work) { work(); }

int thread_count() { return 1; }
#else
void with_threads(int threads, const std::function<void()>& work) {
  const int room = threads_in_memory();
  if (threads <= 0 && thread_count() <= room) return work();
  threads = threads <= 0 ? room : std::min(threads, room);
  // TBB's limit holds for the whole process, and the lowest one wins. Since other requests may be
  // running, it is raised once and for all, and only the arena is sized for this one.
  constexpr auto limit = tbb::global_control::max_allowed_parallelism;
  if (threads > tbb::info::default_concurrency()) {
    static const tbb::global_control raised(limit, limits::threads);
  }
  // TBB would print a warning for an arena that is larger than a limit which the host has set.
  const int allowed = static_cast<int>(tbb::global_control::active_value(limit));
  ContextScope::State& request = ContextScope::current();
  tbb::task_arena(std::min(threads, allowed)).execute([&] {
    const ContextScope scope(request);
    work();
  });
}

int thread_count() { return tbb::this_task_arena::max_concurrency(); }
#endif

}  // namespace episteer
