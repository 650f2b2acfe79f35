#pragma once

#include <cstddef>
#include <string>

namespace episteer {

/// Throws `Stopped` if the caller asked for that, and tells the caller of the progress when a
/// report is due. It takes some 30 ns. Any loop that can run for a tenth of a second must call it.
void checkpoint();

/// Tells the caller at once that a step of a study begins.
void announce_step(std::string step);

/// Counts the parts of a task. Of nested tasks, only the outermost is reported.
class Progress {
 public:
  Progress(std::string task, std::size_t total);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// Safe to call from any thread. It is also a checkpoint.
  void advance(std::size_t parts = 1);

 private:
  double total_;
  std::size_t done_ = 0;
  bool is_outermost_ = false;
};

}  // namespace episteer
