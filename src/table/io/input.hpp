#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/files.hpp"

namespace episteer::table {

/// Where a table comes from. It can be read any number of times.
struct Input {
  std::string name;  ///< The file's path, or what messages call the bytes.
  std::shared_ptr<const Bytes> bytes;

  static Input file(const std::string& path);
  static Input in_memory(std::string name, std::string_view bytes) {
    return {std::move(name), Bytes::of(std::string(bytes))};
  }
};

/// The path of the file of this name in `folder` (the model file's; may be empty), else in the
/// working folder, else in one of the context's data folders.
std::optional<std::string> locate(const std::string& name, const std::string& folder);

/// The file of this name among the built-in examples.
std::optional<Input> built_in(std::string_view name);

}  // namespace episteer::table
