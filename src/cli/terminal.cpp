#include "cli/terminal.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <utility>

#include <fmt/format.h>
#include <unistd.h>

#include "episteer/error.hpp"

namespace episteer::cli {

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw Error(fmt::format("cannot write the output: {}", std::strerror(errno)));
  }
}

void print_asides(std::string_view label, std::span<const std::string> messages) {
  for (const std::string& message : messages) {
    std::fputs(fmt::format("{}: {}\n", label, message).c_str(), stderr);
  }
}

void ProgressDisplay::show(const ProgressEvent& event) {
  constexpr std::chrono::milliseconds quiet(400);
  constexpr int width = 30;
  const auto now = std::chrono::steady_clock::now();
  const ProgressEvent last = std::exchange(last_, event);
  if (event.step != last.step || event.task != last.task) {
    erase();
    task_began_ = now;
  }
  if (event.step != last.step) std::fputs((event.step + " ...\n").c_str(), stderr);
  if (event.fraction < 0 || now - task_began_ < quiet || isatty(STDERR_FILENO) == 0) return;
  is_drawn_ = true;
  const std::string bar(static_cast<std::size_t>(width * event.fraction), '#');
  fmt::print(stderr, "\r{} [{:<{}}] {:3.0f}%", event.task, bar, width, 100 * event.fraction);
}

void ProgressDisplay::erase() {
  if (std::exchange(is_drawn_, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace episteer::cli
