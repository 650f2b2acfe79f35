#include "table/input.hpp"

#include <cstdlib>
#include <vector>

#include <sys/stat.h>
#include <unistd.h>

#include "base/embedded.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "table/limits.hpp"

namespace episteer::table {
namespace {

std::vector<std::string> candidates(const std::string& name, const std::string& folder) {
  if (name.starts_with('/')) return {name};
  std::vector<std::string> folders = {folder, ""};
  if (const char* list = std::getenv("EPISTEER_DATA")) {
    for (const std::string& listed : split(list, ':')) folders.push_back(listed);
  }
  for (std::string& path : folders) path += path.empty() || path.ends_with('/') ? name : '/' + name;
  return folders;
}

}  // namespace

Input rereadable(Input input, std::string& held) {
  struct stat facts {};
  if (!input.bytes && stat(input.name.c_str(), &facts) == 0 && !S_ISREG(facts.st_mode)) {
    input.bytes = held = read_file(input.name, limits::piped_bytes);
  }
  return input;
}

std::optional<Input> locate(const std::string& name, const std::string& folder) {
  for (const std::string& path : candidates(name, folder)) {
    if (access(path.c_str(), F_OK) == 0) return Input::file(path);
  }
  return {};
}

std::optional<Input> built_in(std::string_view name) {
  for (const EmbeddedFile& file : embedded_files()) {
    if (file.name == name) return Input::in_memory(std::string(name), file.text);
  }
  return {};
}

}  // namespace episteer::table
