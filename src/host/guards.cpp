#include "host/guards.hpp"

#include <array>
#include <csignal>
#include <mutex>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

namespace episteer::host {
namespace {

constexpr std::array postponed_signals{SIGINT, SIGTERM, SIGHUP};
std::mutex handlers_mutex;
std::array<struct sigaction, postponed_signals.size()> earlier_handlers;
volatile std::sig_atomic_t received_signal = 0;

}  // namespace

FolderLock::FolderLock(const std::filesystem::path& folder)
    : descriptor_(open(folder.c_str(), O_RDONLY | O_CLOEXEC)) {
  // Some network drives have no locks; the study is written all the same.
  flock(descriptor_, LOCK_EX);
}

FolderLock::~FolderLock() { close(descriptor_); }

Uninterrupted::Uninterrupted() {
  handlers_mutex.lock();
  struct sigaction postpone {};
  postpone.sa_handler = [](int signal) { received_signal = signal; };
  postpone.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < postponed_signals.size(); ++i)
    sigaction(postponed_signals[i], &postpone, &earlier_handlers[i]);
}

Uninterrupted::~Uninterrupted() {
  for (std::size_t i = 0; i < postponed_signals.size(); ++i)
    sigaction(postponed_signals[i], &earlier_handlers[i], nullptr);
  const int signal = received_signal;
  received_signal = 0;
  handlers_mutex.unlock();
  if (signal != 0) std::raise(signal);
}

}  // namespace episteer::host
