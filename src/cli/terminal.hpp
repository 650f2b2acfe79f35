#pragma once

#include <chrono>
#include <span>
#include <string>

#include "base/json.hpp"
#include "episteer/request.hpp"

/// Results go to standard output; all else goes to standard error.
namespace episteer::cli {

/// Makes a failure to write an error that the program can survive, where it would be a signal. A
/// stream that is closed gets a stand-in, or the next file to be opened would take its place.
void guard_streams();
/// Fails now if `print` is sure to.
void check_output();

void print(std::string_view text);
void print_json(const Json& json);
/// Prints "label: message" for each, if standard error will take it.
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
