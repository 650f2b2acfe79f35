#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string>

#include "base/files.hpp"
#include "episteer/request.hpp"

namespace episteer {

/// Computes the rows of a matrix, given a function that fills `count` of them from `first`. A
/// cluster gives each rank a share of the rows, and then gathers the shares.
using FillRows = std::function<void(std::size_t first, std::size_t count)>;
using ShareRows = std::function<void(std::span<double> values, std::size_t rows, const FillRows&)>;

/// All that the engine may know of the world outside. Each request has its own.
struct Context {
  std::shared_ptr<const FileSource> files = std::make_shared<MemoryFiles>();
  std::function<void(const ProgressEvent&)> on_progress;  ///< As in `RequestControl`.
  const std::atomic<bool>* stop = nullptr;  ///< The caller sets it to end the request.
  std::string widest_vectors;               ///< "none", "avx2" or "avx512"; empty for no cap.
  ShareRows share_rows;                     ///< Empty without a cluster.
  double memory = HUGE_VAL;                 ///< The bytes that the process may use.
};

/// Ends a request that was asked to stop. It is no `Error`, so no handler of a failed solve sees
/// it.
struct Stopped {};

/// Makes a context the current one of this thread while it lives. `parallel_for` hands it on to
/// its tasks, so the numerical code need not pass it through every call.
class ContextScope {
 public:
  struct State {
    Context context;
    std::mutex mutex;  ///< Guards `event`, and the calls of `on_progress`.
    ProgressEvent event;
    std::atomic<std::chrono::steady_clock::time_point> next_report;
  };

  explicit ContextScope(Context context);
  /// Joins the request of another thread, from that thread's `current()`.
  explicit ContextScope(State& shared);
  ~ContextScope();
  ContextScope(const ContextScope&) = delete;
  ContextScope& operator=(const ContextScope&) = delete;

  /// Outside any scope, that of a context with no files and no listener.
  static State& current();

 private:
  std::unique_ptr<State> owned_;
  State* outer_;
};

inline const Context& context() { return ContextScope::current().context; }

}  // namespace episteer
