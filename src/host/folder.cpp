#include "host/folder.hpp"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <filesystem>
#include <functional>
#include <mutex>
#include <set>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "host/disk.hpp"

namespace episteer::host {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view list_name = ".episteer-files";
constexpr std::string_view draft_name = ".episteer-draft";
constexpr std::uint64_t largest_file = std::uint64_t{1} << 32;

/// Lines of "checksum path".
using Record = std::set<std::string>;

std::string record_line(const std::string& path, std::string_view bytes) {
  std::uint64_t hash = 0xCBF29CE484222325;  // FNV-1a.
  for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001B3;
  return fmt::format("{:016x} {}", hash, path);
}

Record read_record(const fs::path& folder) {
  if (!fs::exists(folder / list_name)) return {};
  const std::vector<std::string> lines = split(read_file(folder / list_name, largest_file), '\n');
  return {lines.begin(), lines.end()};
}

void write_record(const fs::path& folder, const Record& record) {
  write_file_atomically(folder / list_name, join(std::vector(record.begin(), record.end()), "\n"));
}

bool is_ours(const fs::path& folder, const Record& record, const std::string& path) {
  return fs::is_regular_file(folder / path) &&
         record.contains(record_line(path, read_file(folder / path, largest_file)));
}

void check_replaceable(const fs::path& folder, const Record& record, const std::string& path) {
  if (!fs::exists(folder / path) || is_ours(folder, record, path)) return;
  reject(fmt::format("{} exists, and is not as episteer wrote it", (folder / path).string()),
         "choose another folder, or add --force to replace it");
}

/// The folder in which files wait to be moved. Holding it keeps other studies out.
class Draft {
 public:
  explicit Draft(const fs::path& folder)
      : path_(folder / draft_name), lock_(open(folder.c_str(), O_RDONLY | O_CLOEXEC)) {
    flock(lock_, LOCK_EX);  // Some network drives have no locks; the study is written all the same.
    clear();
  }
  ~Draft() {
    clear();
    close(lock_);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  [[nodiscard]] const fs::path& path() const { return path_; }

 private:
  void clear() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  fs::path path_;
  int lock_;
};

/// Puts off Ctrl-C and the like, for the instant in which files are moved.
class Uninterrupted {
 public:
  Uninterrupted() {
    struct sigaction postpone {};
    postpone.sa_handler = [](int signal) { received = signal; };
    postpone.sa_flags = SA_RESTART;
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &postpone, &earlier_[i]);
  }
  ~Uninterrupted() {
    for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &earlier_[i], nullptr);
    const int signal = received;
    received = 0;
    if (signal != 0) std::raise(signal);
  }
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;

 private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGHUP};
  static inline volatile std::sig_atomic_t received = 0;
  static inline std::mutex handlers;
  std::scoped_lock<std::mutex> lock_{handlers};
  std::array<struct sigaction, signals.size()> earlier_{};
};

/// The files of the earlier study that this one does not have, unless the user changed them.
std::vector<std::string> stale_files(const fs::path& folder, const Record& earlier,
                                     std::span<const report::File> files) {
  std::vector<std::string> stale;
  for (const std::string& line : earlier) {
    const std::string path = line.substr(line.find(' ') + 1);
    const bool is_inside = !path.starts_with('/') && path.find("..") == std::string::npos;
    if (is_inside && std::ranges::count(files, path, &report::File::path) == 0 &&
        is_ours(folder, earlier, path)) {
      stale.push_back(path);
    }
  }
  return stale;
}

void replace_files(const fs::path& folder, std::span<const report::File> files, bool force) {
  fs::create_directories(folder);
  const Draft draft(folder);
  Record record = read_record(folder);
  const std::vector<std::string> stale = stale_files(folder, record, files);
  Record written;
  for (const report::File& file : files) {
    if (!force) check_replaceable(folder, record, file.path);
    fs::create_directories((draft.path() / file.path).parent_path());
    fs::create_directories((folder / file.path).parent_path());
    write_file_atomically(draft.path() / file.path, file.bytes);
    written.insert(record_line(file.path, file.bytes));
  }
  // Listing both studies first means that whatever stops the moves, each file is still known.
  record.insert(written.begin(), written.end());
  write_record(folder, record);
  const Uninterrupted guard;
  for (const report::File& file : files) fs::rename(draft.path() / file.path, folder / file.path);
  for (const std::string& path : stale) fs::remove(folder / path);
  write_record(folder, written);
}

/// A folder that is yet to be made needs the nearest one above it to be writable.
void check_writable(fs::path folder) {
  while (!fs::exists(folder)) folder = folder.parent_path();
  if (access(folder.c_str(), W_OK | X_OK) == 0) return;
  throw fs::filesystem_error("", std::error_code(errno, std::generic_category()));
}

void explaining_failure(const std::string& folder, const std::function<void()>& action) {
  try {
    action();
  } catch (const fs::filesystem_error& error) {
    reject(fmt::format("cannot write to {}: {}", folder, error.code().message()));
  }
}

}  // namespace

void check_folder(const std::string& folder, bool force) {
  explaining_failure(folder, [&] {
    if (fs::exists(folder) && !fs::is_directory(folder))
      reject(folder + " is a file, not a folder");
    check_writable(fs::absolute(folder));
    if (force) return;
    const Record record = read_record(folder);
    for (const char* path : {"index.html", "results.json"}) check_replaceable(folder, record, path);
  });
}

void write_folder(const std::string& folder, std::span<const report::File> files, bool force) {
  explaining_failure(folder, [&] { replace_files(folder, files, force); });
}

}  // namespace episteer::host
