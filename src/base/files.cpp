#include "base/files.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/context.hpp"
#include "base/error.hpp"

namespace episteer {
namespace {

class BytesInMemory : public Bytes {
 public:
  explicit BytesInMemory(std::string text) : text_(std::move(text)) {}
  [[nodiscard]] std::uint64_t size() const override { return text_.size(); }
  std::size_t read(std::uint64_t offset, std::span<char> block) const override {
    return text_.copy(block.data(), block.size(), std::min(offset, size()));
  }

 private:
  std::string text_;
};

}  // namespace

std::shared_ptr<const Bytes> Bytes::of(std::string text) {
  return std::make_shared<BytesInMemory>(std::move(text));
}

std::string Bytes::whole() const {
  std::string text(size(), '\0');
  text.resize(read(0, text));
  return text;
}

void MemoryFiles::add(const std::string& name, std::string bytes) {
  files_[name] = Bytes::of(std::move(bytes));
}

std::shared_ptr<const Bytes> MemoryFiles::open(const std::string& path) const {
  if (!has(path)) reject(fmt::format("cannot read {}: the request has no such file", path));
  return files_.at(path);
}

std::string read_file(const std::string& path, std::uint64_t most_bytes) {
  const std::shared_ptr<const Bytes> bytes = context().files->open(path);
  if (bytes->size() > most_bytes) {
    reject(fmt::format("{} is larger than the limit of {} MB", path, most_bytes >> 20));
  }
  return bytes->whole();
}

}  // namespace episteer
