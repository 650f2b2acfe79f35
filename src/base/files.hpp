#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace episteer {

/// The bytes of an open file, which need not be in memory.
class Bytes {
 public:
  virtual ~Bytes() = default;
  [[nodiscard]] virtual std::uint64_t size() const = 0;
  /// Fills `block` from this offset on, and returns how many bytes the file had for it.
  virtual std::size_t read(std::uint64_t offset, std::span<char> block) const = 0;

  static std::shared_ptr<const Bytes> of(std::string text);
  [[nodiscard]] std::string whole() const;
};

/// Where a request's files come from. The engine itself opens none.
class FileSource {
 public:
  virtual ~FileSource() = default;
  [[nodiscard]] virtual bool has(const std::string& path) const = 0;
  /// Rejects a file that is missing or unreadable.
  [[nodiscard]] virtual std::shared_ptr<const Bytes> open(const std::string& path) const = 0;
  /// Further folders in which to look for data.
  [[nodiscard]] virtual std::vector<std::string> data_folders() const { return {}; }
};

/// Files that came with a request, by name.
class MemoryFiles : public FileSource {
 public:
  void add(const std::string& name, std::string bytes);
  [[nodiscard]] bool has(const std::string& path) const override { return files_.contains(path); }
  [[nodiscard]] std::shared_ptr<const Bytes> open(const std::string& path) const override;

 private:
  std::map<std::string, std::shared_ptr<const Bytes>> files_;
};

/// A whole file of the current context. Rejects one that is larger than `most_bytes`.
std::string read_file(const std::string& path, std::uint64_t most_bytes);

}  // namespace episteer
