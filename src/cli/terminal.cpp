#include "cli/terminal.hpp"

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <utility>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "base/json_stream.hpp"
#include "episteer/error.hpp"

namespace episteer::cli {
namespace {

[[noreturn]] void fail_to_print(int cause) {
  if (cause == EPIPE) {  // A reader such as `head` has had enough, so the program ends quietly.
    std::signal(SIGPIPE, SIG_DFL);
    std::raise(SIGPIPE);
  }
  throw Error(fmt::format("cannot write the output: {}", std::strerror(cause)));
}

void write_output(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) fail_to_print(errno);
}

}  // namespace

void guard_streams() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Each stand-in gets the lowest free descriptor, and writing to it fails.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) == -1) open("/dev/null", O_RDONLY);
  }
}

void check_output() {
  if ((fcntl(STDOUT_FILENO, F_GETFL) & O_ACCMODE) == O_RDONLY) fail_to_print(EBADF);
}

void print(std::string_view text) {
  write_output(text);
  if (std::fflush(stdout) != 0) fail_to_print(errno);
}

void print_json(const Json& json) {
  stream_json(json, write_output);
  print("");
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
  const double percent = 100 * event.fraction;
  std::fputs(fmt::format("\r{} [{:<{}}] {:3.0f}%", event.task, bar, width, percent).c_str(),
             stderr);
}

void ProgressDisplay::erase() {
  if (std::exchange(is_drawn_, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace episteer::cli
