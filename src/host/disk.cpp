#include "host/disk.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <set>

#include <fmt/format.h>
#include <unistd.h>

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "host/memory.hpp"

namespace episteer::host {
namespace {

struct Closer {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, Closer>;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

std::string last_failure() { return std::generic_category().message(errno); }

[[noreturn]] void reject_unreadable(const std::string& path) {
  reject(fmt::format("cannot read {}: {}", path, last_failure()));
}

class RegularFile : public Bytes {
 public:
  RegularFile(std::string path, File file) : path_(std::move(path)), file_(std::move(file)) {}
  [[nodiscard]] std::uint64_t size() const override { return std::filesystem::file_size(path_); }
  std::size_t read(std::uint64_t offset, std::span<char> block) const override {
    fseeko(file_.get(), static_cast<off_t>(offset), SEEK_SET);
    const std::size_t count = std::fread(block.data(), 1, block.size(), file_.get());
    if (std::ferror(file_.get()) != 0) reject_unreadable(path_);
    return count;
  }

 private:
  std::string path_;
  File file_;
};

/// A pipe or a device gives its bytes only once, so they are held.
std::string drain(const std::string& path, std::FILE* stream) {
  std::string bytes;
  std::vector<char> block(1 << 16);
  while (std::feof(stream) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), stream));
    if (std::ferror(stream) != 0) reject_unreadable(path);
    if (bytes.size() > limits::piped_bytes) {
      reject(fmt::format("{} is larger than the limit of {} MB", path, limits::piped_bytes >> 20));
    }
  }
  return bytes;
}

class Disk : public FileSource {
 public:
  [[nodiscard]] bool has(const std::string& path) const override {
    std::error_code ignored;
    return std::filesystem::exists(path, ignored) && !std::filesystem::is_directory(path, ignored);
  }
  [[nodiscard]] std::shared_ptr<const Bytes> open(const std::string& path) const override {
    File file(std::fopen(path.c_str(), "rb"));
    if (!file) reject_unreadable(path);
    note_opened(path);
    if (!std::filesystem::is_regular_file(path)) return Bytes::of(drain(path, file.get()));
    return std::make_shared<RegularFile>(path, std::move(file));
  }
  [[nodiscard]] std::vector<std::string> data_folders() const override {
    return split(variable("EPISTEER_DATA"), ':');
  }
  [[nodiscard]] std::vector<std::string> opened() const {
    const std::scoped_lock lock(mutex_);
    return {opened_.begin(), opened_.end()};
  }

 private:
  void note_opened(const std::string& path) const {
    std::error_code ignored;
    const std::scoped_lock lock(mutex_);
    opened_.insert(std::filesystem::absolute(path, ignored).string());
  }

  mutable std::mutex mutex_;
  mutable std::set<std::string> opened_;
};

bool write_to_disk(const std::string& path, std::string_view bytes) {
  const File file(std::fopen(path.c_str(), "wb"));
  return file && std::fwrite(bytes.data(), 1, bytes.size(), file.get()) == bytes.size() &&
         std::fflush(file.get()) == 0 && fsync(fileno(file.get())) == 0;
}

}  // namespace

Context local_context() {
  return {.files = std::make_shared<Disk>(),
          .widest_vectors = variable("EPISTEER_VECTORS"),
          .memory = memory_limit()};
}

std::vector<std::string> files_read() {
  const auto* disk = dynamic_cast<const Disk*>(context().files.get());
  return disk != nullptr ? disk->opened() : std::vector<std::string>();
}

bool is_among(const std::string& path, std::span<const std::string> files) {
  return std::ranges::any_of(files, [&](const std::string& file) {
    std::error_code ignored;
    return std::filesystem::equivalent(path, file, ignored);
  });
}

std::error_code try_writing_in(const std::string& folder) {
  const std::string path = fmt::format("{}/.episteer-{}.part", folder, getpid());
  const File file(std::fopen(path.c_str(), "wb"));
  if (!file) return {errno, std::generic_category()};
  // Its name goes at once, so that a kill leaves nothing behind.
  std::remove(path.c_str());
  if (std::fputc(0, file.get()) == 0 && std::fflush(file.get()) == 0) return {};
  return {errno, std::generic_category()};
}

void write_file_atomically(const std::string& path, std::string_view bytes) {
  const std::string draft = fmt::format("{}.{}.part", path, getpid());
  if (write_to_disk(draft, bytes) && std::rename(draft.c_str(), path.c_str()) == 0) return;
  const std::string cause = last_failure();
  std::remove(draft.c_str());
  reject(fmt::format("cannot write {}: {}", path, cause));
}

}  // namespace episteer::host
