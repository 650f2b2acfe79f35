#pragma once

#include <algorithm>
#include <utility>

#include "base/progress.hpp"
#include "solve/options.hpp"

namespace episteer::solve {

/// Counts a run's steps against its limit, and sees early when it has no hope of keeping to it.
class StepBudget {
 public:
  /// Every step is kept, so a large system gets fewer than the method's `most`.
  StepBudget(const RunOptions& options, std::size_t components, std::size_t most)
      : end_(options.end), limit_(options.most_steps), steps_per_checkpoint_(1 + 256 / components) {
    if (limit_ > 0) return;
    limit_ = std::min(most, most_component_steps / components);
    check_interval_ = std::clamp<std::size_t>(limit_ / 8, 1000, check_interval_);
  }

  [[nodiscard]] std::size_t limit() const { return limit_; }

  /// Whether the limit allows one more step, which is then counted. It is also a checkpoint.
  bool spend() {
    if (steps_ >= next_checkpoint_) {
      next_checkpoint_ += steps_per_checkpoint_;
      checkpoint();
    }
    return ++steps_ <= limit_;
  }

  /// Now and then: whether the run would need ten times the limit, at its pace since the last
  /// check.
  bool will_exceed_limit(double now) {
    if (steps_ % check_interval_ != 0) return false;
    const double progress = now - std::exchange(time_at_last_check_, now);
    return (end_ - now) * check_interval_ > 10 * progress * (limit_ - steps_);
  }

 private:
  static constexpr std::size_t most_component_steps =
      25'000'000;  ///< That is 1.6 GB of dense output.

  double end_;
  std::size_t limit_;
  std::size_t
      steps_per_checkpoint_;  ///< A small system's step costs little more than a checkpoint.
  std::size_t next_checkpoint_ = 0;
  std::size_t check_interval_ = 50'000;
  std::size_t steps_ = 0;
  double time_at_last_check_ = 0;
};

}  // namespace episteer::solve
