#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <string_view>

namespace episteer::host {

/// Files of a folder, each with a checksum of what it held. It is stored as lines of "checksum
/// path".
class Record {
 public:
  /// Empty if there is no such file. Paths that lead out of the folder are left out.
  static Record read(const std::filesystem::path& file);
  [[nodiscard]] std::string text() const;

  void add(const std::string& path, std::string_view bytes);
  /// Adds a file as it is now.
  void add_present(const std::filesystem::path& folder, const std::string& path);

  /// Whether the folder has this file, as it was recorded.
  [[nodiscard]] bool matches(const std::filesystem::path& folder, const std::string& path) const;
  [[nodiscard]] std::set<std::string> paths() const;

 private:
  std::set<std::string> lines_;
};

}  // namespace episteer::host
