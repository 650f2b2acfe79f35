#include "solve/pipeline.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "base/parallel.hpp"

namespace episteer::solve {
namespace {

/// A ring of results that wait their turn. Whoever completes the next one due delivers it.
class Pipeline {
 public:
  Pipeline(std::size_t count, std::size_t capacity) : count_(count), waiting_(capacity) {}

  /// Waits for room. Nothing once all have been claimed.
  std::optional<std::size_t> claim() {
    std::unique_lock lock(mutex_);
    has_room_.wait(lock, [&] { return claimed_ >= count_ || claimed_ < due_ + waiting_.size(); });
    if (claimed_ >= count_) return {};
    return claimed_++;
  }

  void complete(std::size_t index, Delivery delivery) {
    std::unique_lock lock(mutex_);
    slot(index) = std::move(delivery);
    // While one thread delivers, the slot that is due stays empty, so no other starts.
    while (const Delivery next = std::exchange(slot(due_), {})) {
      lock.unlock();
      next();
      lock.lock();
      ++due_;
      has_room_.notify_all();
    }
  }

  void abandon() {
    const std::scoped_lock lock(mutex_);
    count_ = 0;
    has_room_.notify_all();
  }

 private:
  Delivery& slot(std::size_t index) { return waiting_[index % waiting_.size()]; }

  std::mutex mutex_;
  std::condition_variable has_room_;
  std::size_t count_;
  std::size_t claimed_ = 0;
  std::size_t due_ = 0;
  std::vector<Delivery> waiting_;
};

}  // namespace

void make_and_deliver(std::size_t count, const std::function<Delivery(std::size_t)>& make) {
  constexpr std::size_t waiting_per_thread = 4;
  const std::size_t threads = std::min<std::size_t>(thread_count(), count);
  Pipeline pipeline(count, waiting_per_thread * threads);
  parallel_for(threads, [&](std::size_t) {
    try {
      while (const auto index = pipeline.claim()) pipeline.complete(*index, make(*index));
    } catch (...) {
      pipeline.abandon();
      throw;
    }
  });
}

}  // namespace episteer::solve
