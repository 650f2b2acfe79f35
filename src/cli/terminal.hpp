#pragma once

#include <chrono>
#include <span>
#include <string>

#include "episteer/request.hpp"

/// Results go to standard output; all else goes to standard error.
namespace episteer::cli {

void print(std::string_view text);
/// Prints "label: message" for each.
void print_asides(std::string_view label, std::span<const std::string> messages);

/// Names each step of a study, and on a terminal draws a bar for a task that turns out to be long.
class ProgressDisplay {
 public:
  ProgressDisplay() = default;
  ~ProgressDisplay() { erase(); }
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;

  void show(const ProgressEvent& event);
  void erase();

 private:
  ProgressEvent last_;
  std::chrono::steady_clock::time_point task_began_;
  bool is_drawn_ = false;
};

}  // namespace episteer::cli
