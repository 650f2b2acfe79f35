#include "support/files.hpp"

#include <cstdlib>
#include <filesystem>

#include "base/error.hpp"
#include "base/text.hpp"
#include "host/disk.hpp"

namespace episteer::test {
namespace {

template <typename Expected>
std::string message_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Expected& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace

Folder::Folder() : path_(std::filesystem::temp_directory_path() / "episteer-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw Error("cannot make a temporary folder");
}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Folder::operator/(std::string_view name) const {
  return std::filesystem::path(path_) / name;
}

std::string Folder::write(std::string_view name, std::string_view bytes) const {
  const std::filesystem::path file = *this / name;
  std::filesystem::create_directories(file.parent_path());
  host::write_file_atomically(file, bytes);
  return file;
}

std::string Folder::read(std::string_view name) const { return read_file(*this / name, 1 << 30); }

std::optional<std::string> data_file(std::string_view name) {
  const char* folders = std::getenv("EPISTEER_DATA");
  if (folders == nullptr) return {};
  for (const std::filesystem::path folder : split(folders, ':')) {
    if (std::filesystem::exists(folder / name)) return folder / name;
  }
  return {};
}

std::string project_file(std::string_view name) {
  return std::filesystem::path(EPISTEER_SOURCE_DIR) / name;
}

std::string input_error(const std::function<void()>& action) {
  return message_of<InputError>(action);
}

std::string compute_error(const std::function<void()>& action) {
  return message_of<ComputeError>(action);
}

}  // namespace episteer::test
