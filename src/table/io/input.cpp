#include "table/io/input.hpp"

#include "base/context.hpp"
#include "base/embedded.hpp"

namespace episteer::table {

Input Input::file(const std::string& path) { return {path, context().files->open(path)}; }

std::optional<std::string> locate(const std::string& name, const std::string& folder) {
  std::vector<std::string> folders = context().files->data_folders();
  folders.insert(folders.begin(), {folder, ""});
  if (name.starts_with('/')) folders = {""};
  for (std::string& path : folders) {
    path += path.empty() || path.ends_with('/') ? name : '/' + name;
    if (context().files->has(path)) return path;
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
