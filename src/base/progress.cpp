#include "base/progress.hpp"

#include <algorithm>

#include "base/context.hpp"

namespace episteer {
namespace {

constexpr std::chrono::milliseconds between_reports(100);

void report_if_due(ContextScope::State& state) {
  const auto now = std::chrono::steady_clock::now();
  if (now < state.next_report.load(std::memory_order_relaxed)) return;
  const std::unique_lock lock(state.mutex, std::try_to_lock);
  if (!lock) return;
  state.next_report = now + between_reports;
  state.context.on_progress(state.event);
}

}  // namespace

void checkpoint() {
  ContextScope::State& state = ContextScope::current();
  if (state.context.on_progress) report_if_due(state);
  if (state.context.stop != nullptr && *state.context.stop) throw Stopped();
}

void announce_step(std::string step) {
  ContextScope::State& state = ContextScope::current();
  if (!state.context.on_progress) return;
  const std::scoped_lock lock(state.mutex);
  state.event.step = std::move(step);
  state.context.on_progress(state.event);
}

Progress::Progress(std::string task, std::size_t total)
    : total_(static_cast<double>(std::max<std::size_t>(total, 1))) {
  ContextScope::State& state = ContextScope::current();
  if (!state.context.on_progress) return;
  const std::scoped_lock lock(state.mutex);
  is_outermost_ = state.event.task.empty() && !task.empty();
  if (is_outermost_) state.event = {state.event.step, std::move(task), 0};
}

Progress::~Progress() {
  if (!is_outermost_) return;
  ContextScope::State& state = ContextScope::current();
  const std::scoped_lock lock(state.mutex);
  state.event = {state.event.step};
}

void Progress::advance(std::size_t parts) {
  if (is_outermost_) {
    ContextScope::State& state = ContextScope::current();
    const std::scoped_lock lock(state.mutex);
    done_ += parts;
    state.event.fraction = std::min(1.0, static_cast<double>(done_) / total_);
  }
  checkpoint();
}

}  // namespace episteer
