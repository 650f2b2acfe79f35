#include "host/record.hpp"

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <vector>

#include <fmt/format.h>

namespace episteer::host {
namespace {

/// FNV-1a.
struct Checksum {
  void add(std::string_view bytes) {
    for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001B3;
  }
  [[nodiscard]] std::string line(const std::string& path) const {
    return fmt::format("{:016x} {}", hash, path);
  }

  std::uint64_t hash = 0xCBF29CE484222325;
};

std::string present_line(const std::filesystem::path& folder, const std::string& path) {
  Checksum checksum;
  if (!std::filesystem::is_regular_file(folder / path)) return checksum.line(path);
  std::ifstream file(folder / path, std::ios::binary);
  std::vector<char> block(1 << 16);
  while (file.read(block.data(), std::ssize(block)).gcount() > 0)
    checksum.add({block.data(), static_cast<std::size_t>(file.gcount())});
  return checksum.line(path);
}

std::string path_in(const std::string& line) { return line.substr(line.find(' ') + 1); }

bool stays_inside(const std::filesystem::path& path) {
  return !path.empty() && !path.has_root_path() && std::count(path.begin(), path.end(), "..") == 0;
}

}  // namespace

Record Record::read(const std::filesystem::path& file) {
  Record record;
  std::ifstream lines(file, std::ios::binary);
  for (std::string line; std::getline(lines, line);) {
    if (line.ends_with('\r')) line.pop_back();
    if (stays_inside(path_in(line))) record.lines_.insert(line);
  }
  return record;
}

std::string Record::text() const {
  std::string text;
  for (const std::string& line : lines_) text += (text.empty() ? "" : "\n") + line;
  return text;
}

void Record::add(const std::string& path, std::string_view bytes) {
  Checksum checksum;
  checksum.add(bytes);
  lines_.insert(checksum.line(path));
}

void Record::add_present(const std::filesystem::path& folder, const std::string& path) {
  lines_.insert(present_line(folder, path));
}

bool Record::matches(const std::filesystem::path& folder, const std::string& path) const {
  return std::filesystem::exists(std::filesystem::symlink_status(folder / path)) &&
         !std::filesystem::is_directory(folder / path) &&
         lines_.contains(present_line(folder, path));
}

std::set<std::string> Record::paths() const {
  std::set<std::string> paths;
  for (const std::string& line : lines_) paths.insert(path_in(line));
  return paths;
}

}  // namespace episteer::host
