#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#ifndef EPISTEER_NO_THREADS
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#endif

#include "base/context.hpp"
#include "base/progress.hpp"

namespace episteer {
namespace {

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
  const auto attempt = [&](std::size_t index) {
    if (index > first_failed) return;
    try {
      const ContextScope scope(request);
      checkpoint();
      task(index);
    } catch (...) {
      const std::scoped_lock lock(mutex);
      if (index > first_failed) return;
      first_failed = index;
      failure = std::current_exception();
    }
  };
  run_tasks(count, attempt);
  if (failure) std::rethrow_exception(failure);
}

#ifdef EPISTEER_NO_THREADS
void with_threads(int, const std::function<void()>& work) { work(); }

int thread_count() { return 1; }
#else
void with_threads(int threads, const std::function<void()>& work) {
  if (threads <= 0) return work();
  // This limit holds for the whole process, so it may only be raised: other requests may be
  // running.
  const tbb::global_control allowance(tbb::global_control::max_allowed_parallelism,
                                      std::max(threads, tbb::info::default_concurrency()));
  ContextScope::State& request = ContextScope::current();
  tbb::task_arena(threads).execute([&] {
    const ContextScope scope(request);
    work();
  });
}

int thread_count() { return tbb::this_task_arena::max_concurrency(); }
#endif

}  // namespace episteer
