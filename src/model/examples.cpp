#include "model/examples.hpp"

#include <algorithm>

#include "base/embedded.hpp"

namespace episteer::model {
namespace {

constexpr std::string_view model_extension = ".toml";

}  // namespace

std::vector<std::string> example_names() {
  std::vector<std::string> names;
  for (const EmbeddedFile& file : embedded_files()) {
    if (!file.name.ends_with(model_extension)) continue;
    names.emplace_back(file.name.substr(0, file.name.size() - model_extension.size()));
  }
  // The models in days come first, and then the starters in other units.
  std::stable_partition(names.begin(), names.end(), [](const std::string& name) {
    return example_text(name)->find("\ntime_unit") == std::string_view::npos;
  });
  return names;
}

std::optional<std::string_view> example_text(std::string_view name) {
  for (const EmbeddedFile& file : embedded_files()) {
    if (file.name == std::string(name).append(model_extension)) return file.text;
  }
  return {};
}

}  // namespace episteer::model
