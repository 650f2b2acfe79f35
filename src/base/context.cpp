#include "base/context.hpp"

#include <utility>

namespace episteer {
namespace {

thread_local ContextScope::State* innermost = nullptr;

}  // namespace

ContextScope::ContextScope(Context context)
    : owned_(std::make_unique<State>()), outer_(std::exchange(innermost, owned_.get())) {
  owned_->context = std::move(context);
}

ContextScope::ContextScope(State& shared) : outer_(std::exchange(innermost, &shared)) {}

ContextScope::~ContextScope() { innermost = outer_; }

ContextScope::State& ContextScope::current() {
  static State empty;
  return innermost != nullptr ? *innermost : empty;
}

}  // namespace episteer
