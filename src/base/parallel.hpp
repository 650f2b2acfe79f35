#pragma once

#include <cstddef>
#include <functional>

namespace episteer {

/// Calls `task(i)` for every i below `count`, on all threads; calls may nest. If tasks throw, the
/// exception of the lowest index is rethrown, so the outcome is the same for any number of threads.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

/// Runs `work` with `parallel_for` held to this many threads; 0 means all that memory has room for.
void with_threads(int threads, const std::function<void()>& work);

/// How many threads `parallel_for` may use here.
int thread_count();

/// How many tasks may be running, the caller's included; 1 outside any `parallel_for`.
int tasks_at_once();

}  // namespace episteer
