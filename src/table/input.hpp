#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace episteer::table {

/// Where a table comes from.
struct Input {
  std::string name;                       ///< The file's path, or what messages call the bytes.
  std::optional<std::string_view> bytes;  ///< Read in place of the file, if given.

  static Input file(std::string path) { return {std::move(path), std::nullopt}; }
  /// The bytes must outlive the reading.
  static Input in_memory(std::string name, std::string_view bytes) {
    return {std::move(name), bytes};
  }
};

/// The input in a form that can be read more than once. A pipe or a device gives its bytes only
/// once, so they go into `held`.
Input rereadable(Input input, std::string& held);

/// The file of this name in `folder` (the model file's; may be empty), else in the working folder,
/// else in one of the folders of $EPISTEER_DATA.
std::optional<Input> locate(const std::string& name, const std::string& folder);

/// The file of this name among the built-in examples.
std::optional<Input> built_in(std::string_view name);

}  // namespace episteer::table
