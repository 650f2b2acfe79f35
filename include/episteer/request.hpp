#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <string_view>

namespace episteer {

/// What a request is doing now.
struct ProgressEvent {
  std::string step;      ///< The step of a study, such as "Analysis"; else empty.
  std::string task;      ///< Such as "Bootstrap"; empty while nothing is counted.
  double fraction = -1;  ///< How much of the task is done; -1 if that is not known.
};

struct RequestControl {
  /// Called about ten times a second, from any of the request's threads but one at a time.
  std::function<void(const ProgressEvent&)> on_progress;
  /// Set this from any thread, and the request ends within half a second, with status 130.
  const std::atomic<bool>* stop = nullptr;
};

/// Runs any command. The request and the reply are JSON, which the manual's page on the library
/// describes. A failure is a reply too. It touches no file, terminal or environment variable, and
/// any number of requests may run at once.
std::string run_request(std::string_view request, const RequestControl& control = {});

}  // namespace episteer
