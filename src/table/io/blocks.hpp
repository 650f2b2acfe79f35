#pragma once

#include <string>
#include <string_view>

#include "base/progress.hpp"
#include "table/io/input.hpp"

namespace episteer::table {

/// An input's bytes, a block at a time.
class Blocks {
 public:
  static constexpr std::size_t size = 1 << 17;

  explicit Blocks(const Input& input) : bytes_(input.bytes), block_(size, '\0') {}

  /// Lasts until the next call. Only the last block is shorter than `size`.
  std::string_view next() {
    checkpoint();
    const std::size_t count = bytes_->read(offset_, block_);
    offset_ += count;
    return {block_.data(), count};
  }

 private:
  std::shared_ptr<const Bytes> bytes_;
  std::uint64_t offset_ = 0;
  std::string block_;
};

}  // namespace episteer::table
